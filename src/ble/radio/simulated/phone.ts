import { createHash } from 'node:crypto';
import type { Clock } from '../../../base/clock';
import { section, SECTION } from '../../adverts/sections';
import { IdentityKey } from '../../scan/identity-key';
import type { VirtualDevice } from '../virtual-device';
import { discoverable, driftingRssi } from './parts';

/** The identity key that resolves the simulated phone's addresses, most significant byte first. */
export const PHONE_IDENTITY_KEY = '000102030405060708090a0b0c0d0e0f';

// A real phone takes a quarter of an hour, which nobody would wait for in a demo.
const ROTATION_MS = 30_000;
const STAGGER_MS = 1009;
const APPLE_NEARBY = '4c0010050118';

/** Phone 0 has `PHONE_IDENTITY_KEY`. Each other one has a key of its own, and changes its address at another time. */
export function phone(clock: Clock, number = 0): VirtualDevice {
  const key = Buffer.from(PHONE_IDENTITY_KEY, 'hex');
  key.writeUInt32BE(key.readUInt32BE() + number);
  const identity = new IdentityKey(key);
  return {
    advertIntervalMs: 1000 + (number % 100),
    advert() {
      const turn = Math.floor((clock.now() + number * STAGGER_MS) / ROTATION_MS);
      const random = createHash('sha256').update(`${number}/${turn}`).digest();
      const status = section(
        SECTION.manufacturerData,
        Buffer.from(APPLE_NEARBY, 'hex'),
        random.subarray(3, 6),
      );
      return {
        address: identity.addressFrom(random.readUIntBE(0, 3)),
        addressType: 'random',
        rssi: driftingRssi(clock, -78),
        data: Buffer.concat([discoverable(), status]),
      };
    },
  };
}
