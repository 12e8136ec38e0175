// Whole numbers on the wire.
import type { Reader, Writer } from './cursor';
import type { Defaults } from './schema';

const MAX_WIDTH = 32;

/** A number wherever that is exact. */
export type Whole = number | bigint;

export interface IntegerForm {
  /** The bytes it takes; for a varint, the least. */
  readonly width: number;
  readonly variable: boolean;
  readonly min: Whole;
  readonly max: Whole;
  readonly read: (reader: Reader) => Whole;
  /** Writes over the `width` bytes reserved at `at`; a varint makes more room as it needs. */
  put(writer: Writer, value: Whole, at: number): void;
}

export function narrow(value: bigint): Whole {
  const number = Number(value);
  return Number.isSafeInteger(number) ? number : value;
}

/** From a number, a bigint, or decimal or 0x text. */
export function toWhole(value: unknown): Whole | undefined {
  if (typeof value === 'number') return Number.isSafeInteger(value) ? value : undefined;
  if (typeof value === 'bigint') return narrow(value);
  const isWhole = typeof value === 'string' && /^(-?\d{1,78}|0x[\da-f]{1,64})$/i.test(value);
  return isWhole ? narrow(BigInt(value)) : undefined;
}

export function rangeOf(bits: number, signed: boolean): { min: Whole; max: Whole } {
  const span = 1n << BigInt(signed ? bits - 1 : bits);
  return { min: signed ? narrow(-span) : 0, max: narrow(span - 1n) };
}

/** Where a number's byte lies, counting from its lowest. */
type PlaceOf = (index: number) => number;

/** What a type's suffix says. `swap` is 1 where the two bytes of each 16-bit word then change places. */
export function byteOrder(suffix: string | undefined, defaults: Defaults): { little: boolean; swap: 0 | 1 } {
  if (suffix === 'cdab' || suffix === 'badc') return { little: suffix === 'cdab', swap: 1 };
  return { little: suffix === undefined ? defaults.endian === 'little' : suffix === 'le', swap: 0 };
}

export function integerForm(type: string, path: string, defaults: Defaults): IntegerForm | undefined {
  if (type === 'varint' || type === 'zigzag') return varintForm(path, type === 'zigzag');
  const [, kind, bits, order] = /^(uint|int|bcd)([1-9]\d{0,2})(le|be|cdab|badc)?$/.exec(type) ?? [];
  const width = Number(bits) / 8;
  if (!Number.isInteger(width) || width > MAX_WIDTH) return undefined;
  const { little, swap } = byteOrder(order, defaults);
  if (swap && width % 4 !== 0) return undefined;
  const placeOf: PlaceOf = (index) => (little ? index : width - 1 - index) ^ swap;
  if (kind === 'bcd') return bcdForm(path, width, placeOf);
  const signed = kind === 'int';
  const range = rangeOf(width * 8, signed);
  const bias = signed && defaults.sign === 'offset-binary' ? -BigInt(range.min) : 0n;
  return {
    ...range,
    width,
    variable: false,
    read:
      width <= 6 && bias === 0n && !swap
        ? smallReader(path, width, little, signed)
        : wideReader(path, width, placeOf, signed && bias === 0n, bias),
    put({ bytes }, value, at) {
      let rest = BigInt.asUintN(width * 8, BigInt(value) + bias);
      for (let index = 0; index < width; index++, rest >>= 8n)
        bytes[at + placeOf(index)] = Number(rest & 0xffn);
    },
  };
}

function smallReader(path: string, width: number, little: boolean, signed: boolean): IntegerForm['read'] {
  const span = 2 ** (width * 8);
  const limit = signed ? span / 2 : span;
  const first = little ? width - 1 : 0;
  const step = little ? -1 : 1;
  return (reader) => {
    const { bytes } = reader;
    let at = reader.take(path, width) + first;
    let value = 0;
    for (let left = width; left > 0; left--, at += step) value = value * 256 + (bytes[at] ?? 0);
    return value < limit ? value : value - span;
  };
}

function wideReader(
  path: string,
  width: number,
  placeOf: PlaceOf,
  signed: boolean,
  bias: bigint,
): IntegerForm['read'] {
  return (reader) => {
    const at = reader.take(path, width);
    let value = 0n;
    for (let index = width - 1; index >= 0; index--)
      value = (value << 8n) | BigInt(reader.bytes[at + placeOf(index)] ?? 0);
    return narrow(signed ? BigInt.asIntN(width * 8, value) : value - bias);
  };
}

function bcdForm(path: string, width: number, placeOf: PlaceOf): IntegerForm {
  return {
    width,
    variable: false,
    min: 0,
    max: narrow(100n ** BigInt(width) - 1n),
    read(reader) {
      const at = reader.take(path, width);
      let value = 0n;
      for (let index = width - 1; index >= 0; index--) {
        const byte = reader.bytes[at + placeOf(index)] ?? 0;
        const [tens, units] = [byte >> 4, byte & 0xf];
        if (tens > 9 || units > 9) throw reader.invalid(path, 'half a byte of it is no decimal digit', at);
        value = value * 100n + BigInt(tens * 10 + units);
      }
      return narrow(value);
    },
    put({ bytes }, value, at) {
      for (let index = 0, rest = BigInt(value); index < width; index++, rest /= 100n)
        bytes[at + placeOf(index)] = parseInt(String(rest % 100n), 16);
    },
  };
}

function varintForm(path: string, zigzag: boolean): IntegerForm {
  return {
    ...rangeOf(64, zigzag),
    width: 1,
    variable: true,
    read(reader) {
      const start = reader.at;
      let value = 0n;
      for (let shift = 0n; ; shift += 7n) {
        if (reader.at === reader.end) throw reader.fault('TOO_SHORT', path, 'the varint does not end', start);
        const byte = reader.bytes[reader.at++] ?? 0;
        if (shift === 63n && byte > 1) throw reader.invalid(path, 'the varint has over 64 bits', start);
        value |= BigInt(byte & 0x7f) << shift;
        if (byte < 0x80) return narrow(zigzag ? (value >> 1n) ^ -(value & 1n) : value);
      }
    },
    put(writer, value, at) {
      let rest = BigInt(value);
      if (zigzag) rest = (rest << 1n) ^ (rest >> 63n);
      const groups: number[] = [];
      for (; rest > 0x7fn; rest >>= 7n) groups.push(Number(rest & 0x7fn) | 0x80);
      if (groups.length > 0) writer.makeRoom(path, at + 1, groups.length);
      writer.bytes.set([...groups, Number(rest)], at);
    },
  };
}
