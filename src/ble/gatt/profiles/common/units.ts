import type { Readings } from '../../model/steps';

/** Adding zero turns -0 into 0. */
export const round = (value: number, digits = 2): number => Number(value.toFixed(digits)) + 0;

export function axisNames(name: string): string[] {
  return [`${name}X`, `${name}Y`, `${name}Z`];
}

/** Three signed little-endian integers of `size` bytes, each times `unit`. */
export function axes(name: string, data: Buffer, unit: number, digits: number, size = 2): Readings {
  return Object.fromEntries(
    axisNames(name).map((axis, index) => [axis, round(data.readIntLE(size * index, size) * unit, digits)]),
  );
}

/** Firmware often pads text with zeros to a fixed length. */
export const paddedText = (data: Buffer): string => data.toString('utf8').split('\0', 1)[0] ?? '';

/** Leaves out what a device marks as not known. */
export function known(readings: Readings): Readings {
  return Object.fromEntries(Object.entries(readings).filter(([, value]) => value !== undefined));
}

export function atMost(value: number, most: number): number | undefined {
  return value <= most ? value : undefined;
}

/** A rough charge in per cent, for a device that tells only its battery's voltage. */
export function chargeAt(volts: number, { empty, full }: { empty: number; full: number }): number {
  return Math.round(100 * Math.min(1, Math.max(0, (volts - empty) / (full - empty))));
}
