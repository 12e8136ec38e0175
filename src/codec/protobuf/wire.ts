// Walks a message's bytes ahead of protobufjs, which neither bounds what it builds nor says where it failed.
import type protobuf from 'protobufjs';
import { messageOf } from '../../base/errors';
import { singleLine } from '../../base/text';
import { Reader } from '../struct/cursor';
import { childPath } from '../struct/place';
import { isMessage, type Library } from './definitions';

export const MAX_DEPTH = 64;
const WIRE = { varint: 0, fixed64: 1, sized: 2, groupStart: 3, groupEnd: 4, fixed32: 5 };

type Visitor = (path: string, start: number, end: number) => void;

/** Exact up to 2^53, which is all that a tag or a length needs. */
function varint(reader: Reader, path: string): number {
  let value = 0;
  for (let weight = 1; weight < 2 ** 70; weight *= 128) {
    const byte = reader.bytes[reader.take(path, 1)] ?? 0;
    value += (byte & 0x7f) * weight;
    if (byte < 0x80) return value;
  }
  throw reader.invalid(path, 'the varint has over 64 bits', reader.at - 10);
}

function walk(
  reader: Reader,
  type: protobuf.Type | undefined,
  outer: string,
  depth: number,
  visit?: Visitor,
): void {
  if (depth > MAX_DEPTH) throw reader.fault('TOO_LARGE', outer, `it is nested over ${MAX_DEPTH} deep`);
  reader.spendValues(outer, type?.fieldsArray.length ?? 0);
  const counts = new Map<number, number>();
  while (reader.at < reader.end) {
    const start = reader.at;
    const tag = varint(reader, outer);
    const [id, wire] = [Math.floor(tag / 8), tag % 8];
    if (wire === WIRE.groupEnd) return;
    const field = type?.fieldsById[id];
    const inner = isMessage(field?.resolvedType) ? field.resolvedType : undefined;
    let path = childPath(outer, field?.name ?? `#${id}`);
    if (field?.repeated && inner) {
      const index = counts.get(id) ?? 0;
      counts.set(id, index + 1);
      path += `[${index}]`;
    }
    reader.spendValues(path, 1);
    if (wire === WIRE.varint) varint(reader, path);
    else if (wire === WIRE.fixed64) reader.take(path, 8);
    else if (wire === WIRE.fixed32) reader.take(path, 4);
    else if (wire === WIRE.groupStart) walk(reader, inner, path, depth + 1, visit);
    else if (wire === WIRE.sized) {
      const from = reader.take(path, varint(reader, path));
      if (field?.repeated && !inner) reader.spendValues(path, packedCount(field, reader.at - from));
      if (inner) {
        const { at, end } = reader;
        [reader.at, reader.end] = [from, at];
        walk(reader, field?.map ? mapEntry(inner) : inner, path, depth + 1, visit);
        [reader.at, reader.end] = [at, end];
      }
    } else throw reader.invalid(path, `${wire} is no wire type`, start);
    visit?.(path, start, reader.at);
  }
}

/** The most values that so many bytes can pack. */
function packedCount({ type }: protobuf.Field, bytes: number): number {
  if (type === 'string' || type === 'bytes') return 0;
  return bytes / (/^(double|s?fixed64)$/.test(type) ? 8 : /^(float|s?fixed32)$/.test(type) ? 4 : 1);
}

function mapEntry(value: protobuf.Type): protobuf.Type {
  const fieldsById = { 1: { name: 'key' }, 2: { name: 'value', resolvedType: value } };
  // An entry without a value still makes an empty one, so it costs as much.
  return { fieldsById, fieldsArray: value.fieldsArray } as unknown as protobuf.Type;
}

/** Decodes the message that lies in `bytes` from `start` to `end`. Errors count from the start of `bytes`. */
export function decodeChecked(
  library: Library,
  type: protobuf.Type,
  bytes: Buffer,
  { path = '', start = 0, end = bytes.length } = {},
): object {
  const check = (visit?: Visitor): Reader => {
    const reader = new Reader(bytes, undefined);
    [reader.at, reader.end] = [start, end];
    walk(reader, type, path, 0, visit);
    if (reader.at < end) throw reader.invalid(path, 'a group ends that never started', reader.at - 1);
    return reader;
  };
  const reader = check();
  const source = library.Reader.create(bytes.subarray(start, end));
  try {
    return type.decode(source);
  } catch (error) {
    const stopped = start + source.pos;
    const problem = singleLine(messageOf(error));
    // A missing field is noticed after the last one, which is not to blame.
    if (!(error instanceof library.util.ProtocolError)) {
      check((field, from, to) => {
        if (from < stopped && stopped <= to) throw reader.invalid(field, problem, from);
      });
    }
    throw reader.invalid(path, problem, stopped);
  }
}

/** Where a field of a sound message starts, or the end where it was not sent. */
export function offsetOf(type: protobuf.Type, bytes: Buffer, name: string): number {
  let offset = bytes.length;
  walk(new Reader(bytes, undefined), type, '', 0, (path, start) => {
    if (path === name) offset = start;
  });
  return offset;
}
