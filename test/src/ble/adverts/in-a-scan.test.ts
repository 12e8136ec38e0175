// What a scan with a device list makes of the formats: counters that outlast it, and ids that last.
import { join } from 'node:path';
import { expect, it, onTestFinished, vi } from 'vitest';
import { systemClock } from '../../../../src/base/clock';
import { bluetooth } from '../../../../src/ble/gatt/protocol';
import { DeviceStore } from '../../../../src/devices/store/device-store';
import { Registry } from '../../../../src/devices/registry';
import { scratchFolder } from '../../../support/scratch';
import { scan } from '../scan/harness';
import {
  ADDRESS,
  beacon,
  bytes,
  company,
  countedAtc,
  encryptedBthome,
  KEY,
  le,
  offering,
  service,
} from './frames';

async function open(folder = join(scratchFolder(), 'default')) {
  const store = new DeviceStore(folder);
  const settings: any = { maxPending: 10, pendingHours: 1, inspect: 'known', rules: [] };
  const registry = new Registry(store, [bluetooth], systemClock, settings);
  onTestFinished(() => registry.close());
  await registry.settled;
  if (!registry.get(ADDRESS)) await registry.add(ADDRESS, { status: 'approved', key: KEY }, 'user');
  return { folder, store, registry };
}

/** Gives the counts whose packets a scan reads. */
function listener(registry: Registry, frameOf = (count: number) => encryptedBthome('0150', count)) {
  const { hear, sent } = scan({ directory: registry, minIntervalMs: 0 });
  return (...counts: number[]) =>
    counts.filter((count) => {
      hear(0, frameOf(count), { address: ADDRESS });
      registry.heard(ADDRESS);
      return sent.splice(0).length > 0;
    });
}

it('refuses a recording after a deploy and after a restart, with no write for an advert', async () => {
  const { folder, store, registry } = await open();
  const write = vi.spyOn(store, 'write');
  expect(listener(registry)(500, 501)).toEqual([500, 501]);
  expect(listener(registry)(500, 501, 502)).toEqual([502]);
  await registry.audit({ limit: 1 } as any);
  expect(write).not.toHaveBeenCalled();
  await registry.update(ADDRESS, { alias: 'Hall' }, 'user');
  await registry.close();
  expect(listener((await open(folder)).registry)(499, 500, 501, 502, 503)).toEqual([503]);
});

it('lets each of two scans read the same packet', async () => {
  const { registry } = await open();
  const [one, other] = [listener(registry), listener(registry)];
  expect([one(500), other(500)]).toEqual([[500], [500]]);
});

it('forgets the saved count with the key', async () => {
  const { registry } = await open();
  listener(registry)(500);
  const key = Buffer.alloc(16, 1);
  await registry.update(ADDRESS, { key }, 'user');
  expect(listener(registry, (count) => encryptedBthome('0150', count, key))(1)).toEqual([1]);
});

it('catches up at once with a short counter that went round while the gateway was off', async () => {
  const { registry } = await open();
  const atc = (count: number) => countedAtc(count, 55, 91, 78);
  listener(registry, atc)(100);
  expect(listener(registry, atc)(50, 51, 52, 53)).toEqual([52, 53]);
});

it.each([
  'a495bb10c5b14b44b5121370f02d74de',
  'ebefd08370a247c89837e7b5634df525',
  '655f83caae16a10a702e31f30d58dd82',
])('makes no new device of each reading in the beacon frame of %s', (uuid) => {
  const { hear, ids } = scan({ byBeaconId: true, minIntervalMs: 0 });
  for (const value of [1, 2]) hear(value, beacon(uuid, le(value), le(value), 50), { address: ADDRESS });
  expect(ids()).toEqual([ADDRESS, ADDRESS]);
});

it('still recognises a model that sends its battery as service data', () => {
  const { hear, sent } = scan();
  hear(0, bytes(offering(0xaa80), service(0x180f, 78)));
  expect(sent).toMatchObject([{ payload: { battery: 78 }, discovery: { model: 'SensorTag CC2650' } }]);
});

it('drops the repeats of a tag that takes turns with two frames', () => {
  const { hear, sent } = scan({ minIntervalMs: 60_000 });
  for (const [time, hundredths] of [2150, 2150, 2150, 2200].entries()) {
    hear(time, company(0x0757, 0x12, le(hundredths)));
    hear(time, company(0x0757, 0xf1, 78), { scanResponse: true });
  }
  expect(sent.map(({ payload }) => payload)).toEqual([
    { temperature: 21.5 },
    { battery: 78 },
    { temperature: 22 },
  ]);
});
