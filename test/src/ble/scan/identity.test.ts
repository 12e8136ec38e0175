import { expect, it } from 'vitest';
import { section } from '../../../../src/ble/adverts/sections';
import { IdentityKey } from '../../../../src/ble/scan/identity-key';
import { hex } from '../../../support/hex';
import { ADDRESS, bthome, iBeacon, NAME, openRegistry, RESPONSE, scan } from './harness';

// The sample of the Bluetooth Core Specification, volume 3, part H, D.7.
const IRK = hex('ec0234a357c8ad05341010a60a397d9b');
const SAMPLE = '70:81:94:0d:fb:aa';
const random = (address) => ({ address, addressType: 'random' });
const rotated = (turn) => random(new IdentityKey(IRK).addressFrom(turn));
const BEACON_ID = `ibeacon:abababab-abab-abab-abab-abababababab:1:42`;

it("makes the specification's sample address", () => expect(rotated(0x708194).address).toBe(SAMPLE));

it.each([
  ['as written', IRK],
  ['reversed', Buffer.from(IRK).reverse()],
])('resolves rotating addresses to one device, with its key %s', async (_order, key) => {
  const directory = await openRegistry();
  await directory.add(ADDRESS, { key }, 'test');
  const { hear, sent } = scan({ directory, filters: { addresses: [ADDRESS] } });
  hear(0, bthome('0150'), random(SAMPLE));
  hear(1, bthome('0150'), rotated(2));
  hear(2, bthome('0151'), rotated(3));
  hear(3, bthome('0150'), random(SAMPLE));
  hear(4, bthome('0152'), random('70:81:94:0d:fb:ab'));
  hear(5, bthome('0152'), { address: rotated(4).address });
  expect(sent.map(({ payload }) => payload.battery)).toEqual([80, 81, 80]);
  expect(sent[0]).toMatchObject({ topic: ADDRESS, device: { id: ADDRESS }, advert: { address: SAMPLE } });
});

it('follows a key that is added and removed while the address stays', async () => {
  const directory = await openRegistry();
  const { hear, sent } = scan({ directory, minIntervalMs: 0 });
  hear(0, NAME, random(SAMPLE));
  await directory.add(ADDRESS, { key: IRK }, 'test');
  hear(1, NAME, random(SAMPLE));
  await directory.forget(ADDRESS, 'test');
  hear(2, NAME, random(SAMPLE));
  expect(sent.map(({ device, discovery }) => [device.id, discovery.transient])).toEqual([
    [SAMPLE, true],
    [ADDRESS, false],
    [SAMPLE, true],
  ]);
});

it('identifies a beacon by its id across addresses, and throttles it as one', () => {
  const { hear, ids } = scan({ byBeaconId: true });
  hear(0, iBeacon(), rotated(1));
  hear(1, iBeacon(), rotated(2));
  hear(2, NAME, { ...rotated(2), ...RESPONSE });
  hear(3, iBeacon('002b'), rotated(2));
  hear(4, bthome('0150'));
  expect(ids()).toEqual([BEACON_ID, BEACON_ID, BEACON_ID.replace(/42$/, '43'), ADDRESS]);
});

it("files Eddystone telemetry under the beacon's id, and a sensor's readings under its address", () => {
  const { hear, sent } = scan({ byBeaconId: true });
  hear(0, section(0x16, hex(`aafe 00 ee ${'01'.repeat(10)} ${'02'.repeat(6)} 0000`)));
  hear(1, iBeacon());
  hear(2, section(0x16, hex('aafe 20 00 0bb8 1500 00000001 00000002')));
  hear(3, bthome('0150'));
  const uid = sent[0].device.id;
  expect(uid).toMatch(/^eddystone/);
  expect(sent.map(({ device, format }) => [device.id, format])).toEqual([
    [uid, 'eddystoneUid'],
    [BEACON_ID, 'iBeacon'],
    [uid, 'eddystoneTlm'],
    [ADDRESS, 'bthome'],
  ]);
});

it('lets no beacon id stand for a device that has a key', async () => {
  const directory = await openRegistry();
  await directory.add(BEACON_ID, { key: IRK }, 'test');
  const { hear, ids } = scan({ directory, byBeaconId: true });
  hear(0, iBeacon());
  hear(1, iBeacon(), rotated(1));
  expect(ids()).toEqual([ADDRESS, BEACON_ID]);
});

it('shows why a device cannot be read, though it was heard only before it was listed, until it can', async () => {
  const directory = await openRegistry();
  const { hear } = scan({ directory });
  hear(0, bthome('0150 00000001 aabbccdd', '41'));
  directory.sight(ADDRESS, { protocol: 'ble' });
  await expect.poll(() => directory.get(ADDRESS)?.problem).toBe('needs key');
  scan({ directory }).hear(1, bthome('0150'));
  expect(directory.get(ADDRESS)?.problem).toBeNull();
});
