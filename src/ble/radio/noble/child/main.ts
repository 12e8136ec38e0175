// The radio's process. Its one argument is the `Target` as JSON.
import { messageOf } from '../../../../base/errors';
import { HEARTBEAT_MS, type News, type Order, type Target } from '../messages';
import { openAdapter } from './adapter';
import { Fault } from './fault';
import { Host } from './host';
import { Outlet } from './outlet';

const LEAVE_MS = 2000;

function send(news: News, done: () => void): void {
  process.send?.(news, undefined, undefined, done);
}

function faultNews(error: unknown): News {
  return {
    type: 'fault',
    cause: error instanceof Fault ? error.reason : 'crashed',
    detail: messageOf(error),
  };
}

async function main(): Promise<void> {
  const outlet = new Outlet(send);
  let host: Host | undefined;
  let leaving = false;

  const leave = (lastWork: () => Promise<unknown> | undefined): void => {
    if (leaving) return;
    leaving = true;
    setTimeout(() => process.exit(), LEAVE_MS);
    void Promise.resolve(lastWork()).finally(() => process.exit());
  };
  const close = (): void => leave(() => host?.close());
  const fail = (error: unknown): void =>
    leave(() => new Promise<void>((resolve) => send(faultNews(error), resolve)));

  // A service manager signals every process at once, and the parent still has exit writes to make.
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => undefined);
  process.on('uncaughtException', fail).on('disconnect', close);
  process.on('message', (order: Order) => {
    if (order.type === 'close') close();
    else if (!leaving) host?.obey(order);
  });
  if (!process.connected) close();
  setInterval(() => outlet.tell({ type: 'alive' }), HEARTBEAT_MS);

  try {
    const target = JSON.parse(process.argv[2] ?? '') as Target;
    const waiting = (fault: Fault): void => outlet.tell(faultNews(fault));
    host = await Host.start(await openAdapter(target, { waiting, lost: fail }), outlet, fail);
    outlet.tell({ type: 'ready' });
  } catch (error) {
    fail(error);
  }
}

void main();
