// What the sensor formats share in making a payload.
import { isObject } from '../../base/values';
import type { Payload } from './decoder';

/** The values that are there, or `undefined` if none is. */
export function readings(values: Payload): Payload | undefined {
  let payload: Payload | undefined;
  for (const name in values) {
    if (values[name] !== undefined) (payload ??= {})[name] = values[name];
  }
  return payload;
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

export function fromFahrenheit(degrees: number): number | undefined {
  return rounded(((degrees - 32) * 5) / 9, 1);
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
