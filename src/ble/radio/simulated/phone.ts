import { createCipheriv, createHash } from 'node:crypto';
import type { Clock } from '../../../base/clock';
import { readAddress } from '../../address';
import { section, SECTION } from '../../adverts/sections';
import type { VirtualDevice } from '../virtual-device';
import { discoverable, driftingRssi } from './parts';

/** The identity key that resolves the simulated phone's addresses, most significant byte first. */
export const PHONE_IDENTITY_KEY = '000102030405060708090a0b0c0d0e0f';

// A real phone takes a quarter of an hour, which nobody would wait for in a demo.
const ROTATION_MS = 30_000;
const APPLE_NEARBY = '4c0010050118';

/** A resolvable private address: Bluetooth Core Specification, volume 6, part B, 1.3.2.2. */
function privateAddress(random: Buffer): string {
  const block = Buffer.alloc(16);
  random.copy(block, 13, 0, 3);
  block.writeUInt8((block.readUInt8(13) & 0x3f) | 0x40, 13);
  const hash = createCipheriv('aes-128-ecb', Buffer.from(PHONE_IDENTITY_KEY, 'hex'), null).update(block);
  return readAddress(Buffer.concat([block.subarray(13), hash.subarray(13)]).reverse(), 0);
}

export function phone(clock: Clock): VirtualDevice {
  return {
    advertIntervalMs: 1000,
    advert() {
      const turn = Math.floor(clock.now() / ROTATION_MS);
      const random = createHash('sha256').update(String(turn)).digest();
      const status = section(
        SECTION.manufacturerData,
        Buffer.from(APPLE_NEARBY, 'hex'),
        random.subarray(3, 6),
      );
      return {
        address: privateAddress(random),
        addressType: 'random',
        rssi: driftingRssi(clock, -78),
        data: Buffer.concat([discoverable(), status]),
      };
    },
  };
}
