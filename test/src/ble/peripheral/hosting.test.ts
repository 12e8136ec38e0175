import { expect, it, onTestFinished } from 'vitest';
import { systemClock as clock } from '../../../../src/base/clock';
import { addressFrom, MockDevice } from '../../../../src/ble/peripheral/mock-device';
import { Reservations } from '../../../../src/ble/peripheral/reservations';
import { SupervisedPeripheral } from '../../../../src/ble/radio/bleno/supervised-peripheral';
import { runCommand } from '../../../../src/ble/peripheral/commands';
import { parseTable } from '../../../../src/ble/peripheral/table';
import { startAir } from '../../../support/bluetooth/air';
import { bareNoble } from '../../../support/bluetooth/bare-noble';
import { bundle } from '../../../support/bluetooth/bundle';
import { until } from '../../../support/process';

const address = addressFrom('a node');
const mock = () =>
  new MockDevice({
    address,
    intervalMs: 50,
    advert: { localName: 'Mock', manufacturerData: 'ffff01' },
    services: parseTable([
      {
        uuid: 'fff0',
        characteristics: [
          { uuid: 'fff1', name: 'level', properties: ['read', 'write', 'notify'], type: 'uint8', value: 7 },
        ],
      },
    ]),
  });

it('serves real noble through bleno, and comes back by itself with its values', async () => {
  const air = await startAir({ plugged: false });
  const device = mock();
  const accesses: unknown[][] = [];
  device.accessed.listen(({ event, payload }) => accesses.push([event, payload]));
  const target = { source: 'socket', address: air.address } as const;
  const peripheral = new SupervisedPeripheral({
    device,
    target,
    clock,
    hostScript: bundle('src/ble/radio/bleno/host.ts'),
  });
  const reaches = (kind: string) => until(() => peripheral.state.kind === kind, kind, 30_000);
  onTestFinished(() => peripheral.stop());

  async function visit() {
    await air.plug();
    await reaches('on');
    const { heard } = await bareNoble(air.address);
    const peer = await until(() => heard.get(address), 'an advert');
    await peer.connectAsync();
    const { characteristics } = await peer.discoverAllServicesAndCharacteristicsAsync();
    const find = (wanted: string) => characteristics.find(({ uuid }) => uuid === wanted);
    return { peer, level: find('fff1'), name: find('2a00') };
  }

  peripheral.start();
  await reaches('fault');
  const { peer, level, name } = await visit();
  expect(peer.advertisement).toMatchObject({
    localName: 'Mock',
    serviceUuids: ['fff0'],
    manufacturerData: Buffer.of(255, 255, 1),
  });
  expect(String(await name.readAsync())).toBe('Mock');
  expect(await level.readAsync()).toEqual(Buffer.of(7));
  await level.writeAsync(Buffer.of(8), false);
  await level.subscribeAsync();
  await expect
    .poll(() => accesses)
    .toEqual([
      ['write', 8],
      ['subscribe', true],
    ]);
  const notified = new Promise((resolve) => level.once('data', resolve));
  await runCommand({ payload: { level: 9 } }, device, peripheral);
  expect(await notified).toEqual(Buffer.of(9));

  await air.unplug();
  await reaches('fault');
  expect([device.isConnected, accesses.at(-1)]).toEqual([false, ['unsubscribe', false]]);
  expect(await (await visit()).level.readAsync()).toEqual(Buffer.of(9));

  await peripheral.stop();
  await expect.poll(() => air.hosts()).toBe(1);
}, 90_000);

it('says why it cannot use an adapter that is taken', () => {
  const target = { source: 'hci', adapter: 1, exclusive: true } as const;
  expect(() => new SupervisedPeripheral({ device: mock(), target, clock })).toThrow('takes hci1 for itself');
  const reservations = new Reservations();
  const shared = new SupervisedPeripheral({ device: mock(), target: { ...target, exclusive: false }, clock });
  const release = reservations.reserve(shared, 'one radio', address);
  expect(() => reservations.reserve(shared, 'another', addressFrom('b'))).toThrow(
    'Another peripheral uses hci1',
  );
  release();
  expect(() => reservations.reserve(shared, 'another', address)).not.toThrow();
});
