import { expect, it, onTestFinished } from 'vitest';
import { systemClock as clock } from '../../../../src/base/clock';
import { addressFrom, MockDevice } from '../../../../src/ble/peripheral/mock-device';
import { OnAir, Places } from '../../../../src/ble/peripheral/on-air';
import { carryOut } from '../../../../src/ble/peripheral/orders';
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
  const onAir = new OnAir({ device, target, clock, hostScript: bundle('src/ble/radio/bleno/host.ts') });
  const reaches = (kind: string) => until(() => onAir.state.kind === kind, kind, 30_000);
  onTestFinished(() => onAir.stop());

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

  onAir.start();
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
  await carryOut({ payload: { level: 9 } }, device, onAir);
  expect(await notified).toEqual(Buffer.of(9));

  await air.unplug();
  await reaches('fault');
  expect([device.isConnected, accesses.at(-1)]).toEqual([false, ['unsubscribe', false]]);
  expect(await (await visit()).level.readAsync()).toEqual(Buffer.of(9));

  await onAir.stop();
  await expect.poll(() => air.hosts()).toBe(1);
}, 90_000);

it('says why it cannot use an adapter that is taken', () => {
  const target = { source: 'hci', adapter: 1, exclusive: true } as const;
  expect(() => new OnAir({ device: mock(), target, clock })).toThrow('takes hci1 for itself');
  const places = new Places();
  const release = places.claim(target, 'one radio', address);
  expect(() => places.claim(target, 'another', addressFrom('b'))).toThrow('Another peripheral uses hci1');
  release();
  expect(() => places.claim(target, 'another', address)).not.toThrow();
});
