// The radio's process. Its one argument is the `Target` as JSON.
import { messageOf } from '../../../../base/errors';
import { HEARTBEAT_MS, type FromChild, type ToChild, type Target } from '../messages';
import { openAdapter } from './adapter';
import { Fault } from '../../hci/fault';
import { Host } from './host';
import { ParentChannel } from './parent-channel';

const LEAVE_MS = 2000;

function send(message: FromChild, done: () => void): void {
  process.send?.(message, undefined, undefined, done);
}

function faultMessage(error: unknown): FromChild {
  return {
    type: 'fault',
    cause: error instanceof Fault ? error.reason : 'crashed',
    detail: messageOf(error),
  };
}

async function main(): Promise<void> {
  const parent = new ParentChannel(send);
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
    leave(() => new Promise<void>((resolve) => send(faultMessage(error), resolve)));

  // A service manager signals every process at once, and the parent still has exit writes to make.
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => undefined);
  process.on('uncaughtException', fail).on('disconnect', close);
  process.on('message', (request: ToChild) => {
    if (request.type === 'close') close();
    else if (!leaving) host?.handle(request);
  });
  if (!process.connected) close();
  setInterval(() => parent.send({ type: 'alive' }), HEARTBEAT_MS);

  try {
    const target = JSON.parse(process.argv[2] ?? '') as Target;
    const waiting = (fault: Fault): void => parent.send(faultMessage(fault));
    host = await Host.start(target, await openAdapter(target, { waiting, lost: fail }), parent, fail);
    parent.send({ type: 'ready' });
  } catch (error) {
    fail(error);
  }
}

void main();
