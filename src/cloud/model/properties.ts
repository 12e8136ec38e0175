import { EdgeError } from '../../base/errors';
import { quote } from '../../base/text';
import { isObject } from '../../base/values';

export type Properties = Readonly<Record<string, string>>;

// Percent-encoded, this still fits a topic.
const MAX_BYTES = 8192;
// A broker may hang up on these at every retry, and half a surrogate pair has no encoding.
const BARRED = /[\p{Cc}\p{Cs}\p{Noncharacter_Code_Point}]/u;

export function invalidProperties(fault: string): EdgeError {
  const message = `msg.userProperties ${fault}. Use an object with short texts, numbers or booleans, such as {"level": "alarm"}.`;
  return new EdgeError('INVALID_PROPERTIES', message);
}

export function sizeOfProperties(properties: Properties = {}): number {
  return Buffer.byteLength(Object.entries(properties).flat().join(''));
}

function textOf(name: string, value: unknown): string {
  const isPlain = typeof value === 'string' || typeof value === 'number' || typeof value === 'boolean';
  if (isPlain && name !== '' && !BARRED.test(`${name} ${String(value)}`)) return String(value);
  throw invalidProperties(`cannot carry ${quote(name)} with that value`);
}

/** `msg.userProperties` as texts. A property that is `null` or `undefined` is left out. */
export function parseProperties(given: unknown): Properties | undefined {
  if (given === undefined || given === null) return undefined;
  if (!isObject(given)) throw invalidProperties('is not an object');
  const present = Object.entries(given).filter(([, value]) => value !== undefined && value !== null);
  const properties = Object.fromEntries(present.map(([name, value]) => [name, textOf(name, value)]));
  if (sizeOfProperties(properties) > MAX_BYTES) throw invalidProperties(`has more than ${MAX_BYTES} bytes`);
  return present.length > 0 ? properties : undefined;
}
