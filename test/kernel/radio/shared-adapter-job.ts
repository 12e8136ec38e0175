// Runs in the guest: the radio on hci0 and a mock device on hci1, each sharing its adapter with the kernel.
import { existsSync } from 'node:fs';
import { loadBluetooth, plugAdapters, startEcho } from '../../support/kernel/bluetooth';
import { record, shell } from '../../support/kernel/job';
import { launch, until } from '../../support/process';
import { startGateway } from './start-gateway';

const UP = 'hciconfig hci0 up; hciconfig hci1 up';

/** At this priority, bleno sees each connection before the kernel has recorded it. */
async function raceTheKernel() {
  const emulator = await plugAdapters();
  shell(UP);
  const echo = await startEcho();
  shell(`chrt --fifo --pid 50 ${echo.pid}`);
  const gateway = startGateway(0);
  await gateway.reaches('ready', 'ready');
  const outcomes: Record<string, number> = {};
  // Each call makes two visits.
  for (let visits = 0; visits < Number(process.env.VISITS); visits += 2) {
    const visit = await gateway.visit();
    const outcome = visit.notified ?? visit;
    outcomes[outcome] = (outcomes[outcome] ?? 0) + 2;
  }
  record('visits', outcomes);
  await Promise.all([gateway.stop(), echo.stop()]);
  emulator.kill();
  await until(
    () => !existsSync('/sys/class/bluetooth/hci0') && !existsSync('/sys/class/bluetooth/hci1'),
    'no adapters',
  );
}

async function useBluetooth5() {
  await plugAdapters('Bluetooth 5');
  shell(UP);
  const monitor = launch('stdbuf', ['-oL', 'btmon', '--no-pager', '--columns=200']);
  await monitor.printed(/Index Info/);
  const gateway = startGateway(0);
  await Promise.all([startEcho(), gateway.reaches('ready', 'ready')]);
  record('Bluetooth 5 visit', await gateway.visit());
  await monitor.stop();
  record('commands', [...new Set(monitor.output().match(/(?<=HCI Command: ).*?(?= \()/g))]);

  // hcitool leaves its link to the kernel, which ends it unless a socket has claimed it.
  const address = /BD Address: (\S+)/.exec(shell('hciconfig hci1'))![1];
  record('foreign link', shell(`hcitool -i hci0 lecc ${address}`));
  record('left alone', await until(() => !shell('hcitool con').includes(' LE '), 'the link to end', 30_000));
}

async function main() {
  loadBluetooth();
  await raceTheKernel();
  await useBluetooth5();
}

void main().then(() => process.exit());
