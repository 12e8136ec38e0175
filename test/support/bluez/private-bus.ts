// A real dbus-daemon on a socket of its own.
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { launch } from '../process';

const POLICY = ['user', 'own', 'send_destination', 'receive_sender']
  .map((rule) => `<allow ${rule}="*"/>`)
  .join('');

/** `rules` follow a policy that allows everything. The address stays the same across `stop()` and `start()`. */
export async function openBus(rules = '') {
  const folder = mkdtempSync(join(tmpdir(), 'edge-bus-'));
  const address = `unix:path=${join(folder, 'socket')}`;
  const file = join(folder, 'bus.conf');
  writeFileSync(
    file,
    `<busconfig><listen>${address}</listen><policy context="default">${POLICY}${rules}</policy></busconfig>`,
  );
  let running: ReturnType<typeof launch>;
  const bus = {
    address,
    get pid() {
      return running.pid;
    },
    async start() {
      running = launch('dbus-daemon', [`--config-file=${file}`, '--print-address', '--nofork']);
      await running.printed(/unix:path/);
    },
    stop: () => running.stop(),
    async close() {
      await bus.stop();
      rmSync(folder, { recursive: true, force: true });
    },
  };
  await bus.start();
  return bus;
}
