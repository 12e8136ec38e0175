// A characteristic's value as bytes. Like table.ts and advert.ts it uses nothing of Node.js, as the dialog runs it too.
import { toJson } from '../../base/json';
import { fromTypedHex } from '../../base/typed-hex';
import { LONGEST_VALUE } from '../limits';

export const NUMBER_TYPES = [
  ...['uint8', 'int8'],
  ...[
    'uint16',
    'int16',
    'uint24',
    'int24',
    'uint32',
    'int32',
    'uint48',
    'int48',
    'uint64',
    'int64',
    'float32',
    'float64',
  ].flatMap((type) => [`${type}le`, `${type}be`]),
];
export const VALUE_TYPES = ['text', 'json', 'hex', 'buffer', ...NUMBER_TYPES];

/** As an instruction's `decode`, whose reverse this is. */
export interface ValueFormat {
  readonly type: string;
  readonly scale?: number;
}

/** Says what is wrong with a field, in words that follow its name. */
export class FieldFault extends Error {
  constructor(
    readonly field: string,
    fault: string,
  ) {
    super(`${field} ${fault}`);
  }
}

export function hexBytes(text: unknown, field: string): Uint8Array {
  const bytes = typeof text === 'string' ? fromTypedHex(text) : undefined;
  if (bytes) return bytes;
  throw new FieldFault(field, 'must be bytes in hex, such as 01 ff');
}

function wholeOf(value: unknown, scaled: number, scale: number): bigint {
  // A 64-bit number may come as text, with more digits than a JavaScript number keeps.
  const isExact = scale === 1 && typeof value === 'string' && /^-?\d{1,20}$/.test(value);
  return BigInt(isExact ? value : Math.round(scaled));
}

function numberBytes(value: unknown, { type, scale = 1 }: ValueFormat, field: string): Uint8Array {
  const isNumeric =
    ['number', 'boolean'].includes(typeof value) || (typeof value === 'string' && value.trim());
  const scaled = isNumeric ? Number(value) / scale : NaN;
  if (!Number.isFinite(scaled)) throw new FieldFault(field, 'must be a number');
  const bits = Number(/\d+/.exec(type)?.[0]);
  const view = new DataView(new ArrayBuffer(8));
  if (type.startsWith('float32')) view.setFloat32(4, scaled);
  else if (type.startsWith('float')) view.setFloat64(0, scaled);
  else {
    const whole = wholeOf(value, scaled, scale);
    const least = type.startsWith('u') ? 0n : -(1n << BigInt(bits - 1));
    const most = least + (1n << BigInt(bits)) - 1n;
    if (whole < least || whole > most) {
      const shown = (limit: bigint): string =>
        String(scale === 1 ? limit : Number((Number(limit) * scale).toPrecision(15)));
      throw new FieldFault(field, `must be from ${shown(least)} to ${shown(most)}`);
    }
    view.setBigUint64(0, BigInt.asUintN(64, whole));
  }
  const bytes = new Uint8Array(view.buffer).slice(8 - bits / 8);
  return type.endsWith('be') ? bytes : bytes.reverse();
}

function jsonOf(value: unknown, field: string): string {
  const json = toJson(value);
  if (json !== undefined) return json;
  throw new FieldFault(field, 'must be a value that JSON can hold');
}

function bytesOf(value: unknown, format: ValueFormat, field: string): Uint8Array {
  if (value instanceof Uint8Array) return value;
  switch (format.type) {
    case 'text':
      return new TextEncoder().encode(typeof value === 'string' ? value : jsonOf(value, field));
    case 'json':
      return new TextEncoder().encode(jsonOf(value, field));
    case 'hex':
    case 'buffer':
      return hexBytes(value, field);
    default:
      return numberBytes(value, format, field);
  }
}

/** Bytes stay as they are, whatever the format. */
export function encodeValue(value: unknown, format: ValueFormat, field: string): Uint8Array {
  const bytes = bytesOf(value, format, field);
  if (bytes.length > LONGEST_VALUE) throw new FieldFault(field, `must fit in ${LONGEST_VALUE} bytes`);
  return bytes;
}
