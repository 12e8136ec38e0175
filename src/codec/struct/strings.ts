// Text and bytes. Each takes all that is left, and its length says how much that is.
import { isUtf8 } from 'node:buffer';
import { messageOf } from '../../base/errors';
import { quote } from '../../base/text';
import { asBytes, parseHex } from '../hex';
import { describe, type Codec, type Cursor, type Writer } from './cursor';
import { Pattern } from './pattern';
import type { Place } from './place';
import { invalidSchema, type Spec } from './schema';
import { lengthCheck, withLength } from './sizes';

/** From a Buffer, a list of bytes, what JSON makes of a Buffer, or hex. */
export function toBytes(value: unknown): Buffer | undefined {
  try {
    return typeof value === 'string' ? parseHex(value) : asBytes(value);
  } catch {
    return undefined;
  }
}

function append(writer: Writer, path: string, bytes: Uint8Array): void {
  const at = writer.reserve(path, bytes.length);
  writer.bytes.set(bytes, at);
}

export function bytesCodec(spec: Spec<'bytes'>, place: Place): Codec {
  const { path } = place;
  const checkLength = lengthCheck(spec, path, 'byte');
  const content: Codec = {
    read(reader) {
      const { at, end } = reader;
      checkLength(reader, end - at, at);
      reader.at = end;
      // A copy, as the sender may reuse its buffer.
      return Buffer.from(reader.bytes.subarray(at, end));
    },
    write(writer, value) {
      const bytes = toBytes(value);
      if (!bytes) throw writer.expected(path, 'a Buffer, a list of bytes or hex', value);
      checkLength(writer, bytes.length, writer.at);
      append(writer, path, bytes);
      return bytes;
    },
  };
  return withLength(content, spec, place);
}

function compilePattern(source: string, path: string): Pattern {
  try {
    return new Pattern(source);
  } catch (error) {
    throw invalidSchema(path, `its pattern cannot be used (${messageOf(error)})`);
  }
}

function countCharacters(text: string): number {
  let count = 0;
  for (let index = 0; index < text.length; index++) if ((text.charCodeAt(index) & 0xfc00) !== 0xdc00) count++;
  return count;
}

function textCheck(spec: Spec<'text'>, path: string): (cursor: Cursor, text: string, at: number) => void {
  const { equals, minLength, maxLength } = spec;
  const checkLength = lengthCheck(spec, path, 'character');
  const pattern = spec.pattern === undefined ? undefined : compilePattern(spec.pattern, path);
  return (cursor, text, at) => {
    if (minLength !== undefined || maxLength !== undefined) checkLength(cursor, countCharacters(text), at);
    if (equals !== undefined && text !== equals)
      throw cursor.invalid(path, `it must be ${quote(equals)}, not ${describe(text)}`, at);
    if (pattern && !pattern.test(text, (steps) => cursor.spendSteps(path, steps, at)))
      throw cursor.invalid(path, `${describe(text)} does not match ${quote(pattern.source)}`, at);
  };
}

export function textCodec(spec: Spec<'text'>, place: Place): Codec {
  const { path } = place;
  const encoding = spec.encoding ?? place.defaults.encoding;
  const padded = typeof spec.length === 'number' && encoding !== 'hex';
  const check = textCheck(spec, path);
  const content: Codec = {
    read(reader) {
      const { bytes, at, end } = reader;
      let stop = padded ? at : end;
      while (stop < end && bytes[stop] !== 0) stop++;
      const text = bytes.toString(encoding, at, stop);
      if (text.includes('\ufffd') && !isUtf8(bytes.subarray(at, stop)))
        throw reader.invalid(path, 'it is not UTF-8; the encoding latin1 or the type bytes takes any byte');
      check(reader, text, at);
      reader.at = end;
      return text;
    },
    write(writer, value = spec.equals) {
      if (typeof value !== 'string') throw writer.expected(path, 'text', value);
      const text = encoding === 'hex' ? value.toLowerCase() : value;
      const bytes = Buffer.from(text, encoding);
      if (bytes.toString(encoding) !== text) throw writer.expected(path, `${encoding} text`, value);
      if (padded && bytes.includes(0))
        throw writer.invalid(path, 'it holds a NUL byte, which would end it early');
      check(writer, text, writer.at);
      append(writer, path, bytes);
      return text;
    },
  };
  return withLength(content, spec, place, padded);
}
