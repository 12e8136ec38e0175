// A flow's object made ready for protobufjs, whose own conversion would wrap, round or drop what does not fit.
import type protobuf from 'protobufjs';
import { EdgeError } from '../../base/errors';
import { quote } from '../../base/text';
import { isObject } from '../../base/values';
import { describe, own, type Fields } from '../struct/cursor';
import { rangeOf, toWhole } from '../struct/integers';
import { childPath } from '../struct/place';
import { LIMITS } from '../struct/schema';
import { toBytes } from '../struct/strings';
import { findField, isMessage } from './definitions';
import { isUnsigned, isWide } from './to-plain';
import { MAX_DEPTH } from './wire';

function refusal(code: string, path: string, problem: string): EdgeError {
  const where = path === '' ? 'the message' : `field ${quote(path, 200)}`;
  return new EdgeError(code, `Cannot encode ${where}: ${problem}. Correct the value or the .proto.`);
}

const expected = (path: string, kind: string, value: unknown): EdgeError =>
  refusal('INVALID_VALUE', path, `it must be ${kind}, not ${describe(value)}`);

function integer(type: string, value: unknown, path: string): number | protobuf.Long {
  const { min, max } = rangeOf(isWide(type) ? 64 : 32, !isUnsigned(type));
  const whole = toWhole(value);
  if (whole === undefined || whole < min || whole > max) {
    const form = isWide(type) ? ' (as text beyond 15 digits)' : '';
    throw expected(path, `a whole number from ${min} to ${max}${form}`, value);
  }
  if (!isWide(type)) return Number(whole);
  const half = (shift: bigint): number => Number(BigInt.asIntN(32, BigInt(whole) >> shift));
  return { low: half(0n), high: half(32n), unsigned: isUnsigned(type) };
}

function scalar(type: string, value: unknown, path: string): unknown {
  switch (type) {
    case 'string':
      if (typeof value === 'string') return value;
      throw expected(path, 'text', value);
    case 'bool':
      if (typeof value === 'boolean') return value;
      throw expected(path, 'true or false', value);
    case 'float':
    case 'double':
      if (typeof value !== 'number') throw expected(path, 'a number', value);
      if (type === 'double' || !Number.isFinite(value) || Number.isFinite(Math.fround(value))) return value;
      throw expected(path, 'a number that fits in a float', value);
    case 'bytes': {
      const bytes = toBytes(value);
      if (bytes) return bytes;
      throw expected(path, 'a Buffer, a list of bytes or hex', value);
    }
    default:
      return integer(type, value, path);
  }
}

function enumNumber({ values }: protobuf.Enum, value: unknown, path: string): number {
  const named = typeof value === 'string' ? own(values, value) : undefined;
  if (typeof named === 'number') return named;
  if (typeof value === 'number') return integer('int32', value, path) as number;
  throw expected(path, `one of ${quote(Object.keys(values).join(', '))}`, value);
}

function mapKey(type: string, key: string, path: string): string {
  if (type === 'string' || (type === 'bool' && (key === 'true' || key === 'false'))) return key;
  scalar(type, key, path);
  return String(toWhole(key));
}

/** Serves one message. */
export class Preparer {
  private values = 0;
  private bytes = 0;

  message(type: protobuf.Type, given: unknown, path: string, depth = 0): Fields {
    if (depth > MAX_DEPTH) throw refusal('TOO_LARGE', path, `it is nested over ${MAX_DEPTH} deep`);
    if (!isObject(given)) throw expected(path, 'an object', given);
    const message = Object.create(null) as Fields;
    for (const [name, value] of Object.entries(given)) {
      const field = findField(type, name);
      const inner = childPath(path, name);
      if (!field) throw refusal('INVALID_VALUE', inner, `${type.name} has no such field`);
      if (value === undefined || value === null) continue;
      const rival = field.partOf?.oneof.find((other) => other in message);
      if (rival) throw refusal('INVALID_VALUE', inner, `it cannot be set together with ${quote(rival)}`);
      message[field.name] = this.field(field, value, inner, depth);
    }
    const missing = type.fieldsArray.find((field) => field.required && !(field.name in message));
    if (missing) throw refusal('MISSING_VALUE', childPath(path, missing.name), 'it is required');
    return message;
  }

  private field(field: protobuf.Field, given: unknown, path: string, depth: number): unknown {
    if (field.repeated) {
      if (!Array.isArray(given)) throw expected(path, 'a list', given);
      return Array.from(given, (item, index) => this.value(field, item, `${path}[${index}]`, depth));
    }
    if (!field.map) return this.value(field, given, path, depth);
    if (!isObject(given)) throw expected(path, 'an object', given);
    const { keyType } = field as unknown as protobuf.MapField;
    const entries = Object.entries(given).map(([key, entry]) => [
      mapKey(keyType, key, childPath(path, key)),
      this.value(field, entry, childPath(path, key), depth),
    ]);
    return Object.fromEntries(entries);
  }

  private value(
    { type, resolvedType }: protobuf.Field,
    given: unknown,
    path: string,
    depth: number,
  ): unknown {
    this.bytes += typeof given === 'string' || given instanceof Uint8Array ? given.length : 0;
    if (++this.values > LIMITS.values || this.bytes > LIMITS.encodedBytes)
      throw refusal(
        'TOO_LARGE',
        path,
        `a message may have ${LIMITS.values} values and ${LIMITS.encodedBytes} bytes`,
      );
    if (isMessage(resolvedType)) return this.message(resolvedType, given, path, depth + 1);
    return resolvedType ? enumNumber(resolvedType, given, path) : scalar(type, given, path);
  }
}
