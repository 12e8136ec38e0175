// Runs in the guest: a mock device on hci1 beside that adapter's own radio, as the node has it, and a gateway on hci0.
import { spawn } from 'node:child_process';
import { createRequire } from 'node:module';
import { systemClock as clock } from '../../../src/base/clock';
import { MockDevice } from '../../../src/ble/peripheral/mock-device';
import { SupervisedPeripheral } from '../../../src/ble/radio/bleno/supervised-peripheral';
import { parseTable } from '../../../src/ble/peripheral/table';
import type { AdvertReport, Radio } from '../../../src/ble/radio/radio';
import { loadBluetooth, plugAdapters } from '../../support/kernel/bluetooth';
import { record, shell } from '../../support/kernel/job';
import { until } from '../../support/process';

const BUILT = '/checkout/dist/src/ble/radio';
const PATIENCE_MS = 120_000;
const { NobleRadio } = createRequire(__filename)(`${BUILT}/noble/noble-radio.js`);

function startRadio(adapter: number): Radio {
  const radio = new NobleRadio({ target: { source: 'hci', adapter, exclusive: false }, maxLinks: 1, clock });
  radio.start();
  return radio;
}

async function main() {
  loadBluetooth();
  await plugAdapters();
  // The daemon is known by its name.
  shell('hciconfig hci0 up; hciconfig hci1 up; ln -s /usr/bin/sleep /run/bluetoothd');
  const daemon = spawn('/run/bluetoothd', ['600']);
  const characteristics = [
    { uuid: 'fff1', properties: ['read', 'write', 'notify'], type: 'uint8', value: 7 },
  ];
  const services = parseTable([{ uuid: 'fff0', characteristics }]);
  const device = new MockDevice({ address: 'c0:ff:ee:00:00:01', intervalMs: 100, advert: {}, services });
  startRadio(1);
  const peripheral = new SupervisedPeripheral({
    device,
    target: { source: 'hci', adapter: 1 },
    clock,
    hostScript: `${BUILT}/bleno/host.js`,
  });
  peripheral.start();
  record(
    'blocked',
    await until(
      () => peripheral.state.kind === 'fault' && peripheral.state.error.message,
      'a fault',
      PATIENCE_MS,
    ),
  );
  daemon.kill();
  await until(() => peripheral.state.kind === 'on', 'the peripheral', PATIENCE_MS);

  const gateway = startRadio(0);
  let heard: AdvertReport | undefined;
  gateway.scan((reports) => (heard ??= reports.find(({ connectable }) => connectable)), { active: true });
  const advert = await until(() => heard, 'an advert', PATIENCE_MS);
  const link = await gateway.connect(advert);
  const [level] = (await link.discover()).find(({ uuid }) => uuid === 'fff0')!.characteristics;
  const [read] = await link.read(level);
  const events: unknown[] = [];
  device.accessed.listen(({ payload }) => events.push(payload));
  await link.write(level, Buffer.of(8), true);
  let notified: number | undefined;
  await link.subscribe(level, (data) => (notified = data[0]));
  await until(() => events.length === 2, 'the subscription');
  device.set(device.characteristics[0], Buffer.of(9));
  await until(() => notified, 'a notification');
  record('visit', { address: advert.address, read, events, notified });
}

void main().then(() => process.exit());
