// What the demo devices are made of.
import type { Clock } from '../../../base/clock';
import { section, SECTION } from '../../adverts/sections';
import type { VirtualCharacteristic } from '../virtual-device';

/** The flags of a discoverable device without classic Bluetooth. */
export function discoverable(): Buffer {
  return section(SECTION.flags, Buffer.of(0x06));
}

/** A value that wanders up to `swing` either side of `middle`: a slow wave with a quicker one on top. */
export function drift(clock: Clock, middle: number, swing: number, periodSeconds: number): number {
  const angle = (2 * Math.PI * clock.now()) / (periodSeconds * 1000);
  return middle + swing * (0.8 * Math.sin(angle) + 0.2 * Math.sin(angle * 7.3));
}

export function driftingRssi(clock: Clock, middle: number): number {
  return Math.round(drift(clock, middle, 5, -middle));
}

/** Numbers, rounded, as little-endian integers of `size` bytes each; negative ones in two's complement. */
export function littleEndian(size: number, ...values: readonly number[]): Buffer {
  const bytes = Buffer.alloc(size * values.length);
  values.forEach((value, index) => {
    const whole = Math.round(value);
    bytes.writeUIntLE(whole < 0 ? whole + 256 ** size : whole, index * size, size);
  });
  return bytes;
}

export function fixedText(uuid: string, text: string): VirtualCharacteristic {
  return { uuid, properties: ['read'], read: () => Buffer.from(text) };
}
