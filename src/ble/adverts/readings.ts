// What the sensor formats share in making a payload.
import { isObject } from '../../base/values';
import type { Decoded, Payload } from './decoder';

/** The values that are there, or `undefined` if none is. */
export function readings(values: Payload): Payload | undefined {
  let payload: Payload | undefined;
  for (const name in values) {
    if (values[name] !== undefined) (payload ??= {})[name] = values[name];
  }
  return payload;
}

/** For a device that takes turns with several frames, each of which starts with a reading of its own. */
export function readingsInTurns(values: Payload): Pick<Decoded, 'payload' | 'frame'> {
  const payload = readings(values);
  return { payload, frame: payload && Object.keys(payload)[0] };
}

/** `temperature` for the first of a kind, `temperature_2` for the second. */
export function numbered(name: string, number: number): string {
  return number === 1 ? name : `${name}_${number}`;
}

/** Sensors mark a missing share with a value above 100. */
export function percent(value: number): number | undefined {
  return value >= 0 && value <= 100 ? value : undefined;
}

/** `raw` divided by `divisor`, unless it is the marker for "no value". */
export function unless(marker: number, raw: number, divisor = 1): number | undefined {
  return raw === marker ? undefined : raw / divisor;
}

/** A value that was sent as a sign and a size. Never -0. */
export function withSign(isNegative: boolean, size: number): number {
  return isNegative ? 0 - size : size;
}

export function rounded(value: number, digits: number): number | undefined {
  return Number.isFinite(value) ? Number(value.toFixed(digits)) + 0 : undefined;
}

export function fromFahrenheit(degrees: number, digits = 1): number | undefined {
  return rounded(((degrees - 32) * 5) / 9, digits);
}

/** Whether the byte at `at` has any of these bits. */
export function hasBits(data: Buffer, at: number, bits: number): boolean {
  return (data.readUInt8(at) & bits) !== 0;
}

/** Three signed numbers of two bytes each, of which `divisor` make one g. */
export function acceleration(data: Buffer, at: number, divisor: number, order: 'BE' | 'LE' = 'BE'): Payload {
  const axis = (from: number): number =>
    (order === 'BE' ? data.readInt16BE(from) : data.readInt16LE(from)) / divisor;
  return { accelerationX: axis(at), accelerationY: axis(at + 2), accelerationZ: axis(at + 4) };
}

/** The 16 bits of Sensirion's SHT3x and its successors, which many makers pass on as they are. */
export function shtTemperature(ticks: number): number | undefined {
  return rounded((175 * ticks) / 0xffff - 45, 2);
}

export function shtHumidity(ticks: number): number | undefined {
  return rounded((100 * ticks) / 0xffff, 2);
}

/** A humidity sensor's formula runs a little past both ends. */
export function clampedPercent(value: number): number | undefined {
  return rounded(Math.min(Math.max(value, 0), 100), 2);
}

/** Leaves out the floats that are infinite or not a number, with which a device says that it has no value. */
export function withoutNonNumbers(values: Payload): Payload {
  const known = Object.entries(values).filter(([, value]) => !isNonNumber(value));
  return Object.fromEntries(known.map(([name, value]) => [name, cleaned(value)]));
}

function isNonNumber(value: unknown): boolean {
  return typeof value === 'number' && !Number.isFinite(value);
}

function cleaned(value: unknown): unknown {
  // In a list, the others must keep their places.
  if (Array.isArray(value)) return value.map((each) => (isNonNumber(each) ? null : cleaned(each)));
  return isObject(value) ? withoutNonNumbers(value) : value;
}
