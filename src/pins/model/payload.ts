import { EdgeError } from '../../base/errors';
import { quote } from '../../base/text';

/** A number, or decimal text as MQTT and forms deliver it, if it lies in the range. */
export function numberWithin(value: unknown, min: number, max: number): number | undefined {
  const number = typeof value === 'string' && /^-?\d+(\.\d+)?$/.test(value.trim()) ? Number(value) : value;
  return typeof number === 'number' && number >= min && number <= max ? number : undefined;
}

export function invalidPayload(value: unknown, expected: string): EdgeError {
  return new EdgeError('INVALID_PAYLOAD', `Cannot use ${describe(value)}. Send ${expected}.`);
}

function describe(value: unknown): string {
  if (typeof value === 'string') return quote(value, 40);
  if (typeof value === 'number' || typeof value === 'boolean' || value === null) return String(value);
  if (value === undefined) return 'a missing value';
  return Array.isArray(value) ? 'this array' : `this ${typeof value}`;
}
