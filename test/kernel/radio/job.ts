// Runs in the guest: takes a machine from no Bluetooth at all to a working link, applying the radio's own cures.
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { loadBluetooth, plugAdapters, startEcho } from '../../support/kernel/bluetooth';
import { record, shell } from '../../support/kernel/job';
import { until } from '../../support/process';

const NOBODY = 65534;
const PATIENCE_MS = 120_000;

function startGateway(uid: number) {
  const child = fork('.cache/bundles/test-kernel-radio-gateway.ts.cjs', { uid, gid: uid });
  const latest: Record<string, any> = {};
  child.on('message', (message: object) => Object.assign(latest, message));
  const wait = (probe: () => any, what: string) =>
    until(probe, () => `${what}; the radio says ${JSON.stringify(latest)}`, PATIENCE_MS);
  return {
    /** Records the radio's state once it is `expected`: a kind, or the code of a fault. */
    async reaches(expected: string, name: string) {
      await wait(() => [latest.state?.kind, latest.state?.code].includes(expected), expected);
      record(name, latest.state);
      return latest.state;
    },
    visit() {
      child.send('visit');
      return wait(() => latest.visit, 'the visit');
    },
    async stop() {
      child.disconnect();
      await once(child, 'exit');
    },
  };
}

function applyCure(message: string, command: RegExp) {
  const cure = command.exec(message);
  if (!cure) throw new Error(`No ${command} in: ${message}`);
  shell(cure[0]);
}

async function main() {
  const asRoot = startGateway(0);
  await asRoot.reaches('BLUETOOTH_UNAVAILABLE', 'no Bluetooth');
  loadBluetooth();
  await asRoot.reaches('ADAPTER_MISSING', 'no adapter');
  const emulator = await plugAdapters();
  const down = await asRoot.reaches('ADAPTER_DOWN', 'adapter down');
  applyCure(down.message, /sudo hciconfig \S+ up/);
  await asRoot.reaches('ready', 'adapter up');

  emulator.kill();
  await asRoot.reaches('ADAPTER_MISSING', 'unplugged');
  await plugAdapters();
  shell('hciconfig hci0 up; hciconfig hci1 up');
  await asRoot.reaches('ready', 'plugged in again');
  await asRoot.stop();

  const asUser = startGateway(NOBODY);
  const refused = await asUser.reaches('BLUETOOTH_NOT_PERMITTED', 'no capabilities');
  applyCure(refused.message, /sudo setcap .*/);
  await asUser.reaches('ready', 'capabilities given');

  await startEcho();
  record('visit', await asUser.visit());
}

void main().then(() => process.exit());
