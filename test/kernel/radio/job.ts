// Runs in the guest: takes a machine from no Bluetooth at all to a working link, applying the radio's own cures.
import { loadBluetooth, plugAdapters, startEcho } from '../../support/kernel/bluetooth';
import { record, shell } from '../../support/kernel/job';
import { applyCure, blockAdapter } from './cures';
import { startGateway } from './start-gateway';

const NOBODY = 65534;

async function main() {
  const asRoot = startGateway(0);
  const absent = await asRoot.reaches('BLUETOOTH_UNAVAILABLE', 'no Bluetooth');
  applyCure(absent.message, /sudo modprobe .*/);
  await asRoot.reaches('ADAPTER_MISSING', 'no adapter');
  loadBluetooth();
  const emulator = await plugAdapters();
  const down = await asRoot.reaches('ADAPTER_DOWN', 'adapter down');
  applyCure(down.message, /sudo hciconfig \S+ up/);
  await asRoot.reaches('ready', 'adapter up');
  blockAdapter();
  const blocked = await asRoot.reaches('ADAPTER_BLOCKED', 'blocked');
  applyCure(blocked.message, /sudo rfkill .*/);
  await asRoot.reaches('ready', 'unblocked');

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
