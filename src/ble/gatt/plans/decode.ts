// The `decode` of an instruction: a type's name, `{ type, scale, byteOffset }`, or a struct schema.
import { z } from 'zod';
import { messageOf } from '../../../base/errors';
import { isObject } from '../../../base/values';
import { compileStruct } from '../../../codec/struct/struct';
import { withoutNonNumbers } from '../../adverts/readings';
import { fields, invalidPlan, numeric, parsePart, wholeNumber } from '../model/fields';
import { findStandardValue } from '../recognition/standard-values';
import type { StandardValue } from '../profiles/common/profile';
import { paddedText } from '../profiles/common/units';

/** Throws if the bytes do not fit. `undefined` stands for no value, such as a float that is not a number. */
export type ValueDecoder = (data: Buffer) => unknown;

const LONGEST_SCHEMA = 16_384;
const NUMBER_TYPE = /^(?:(u?int)(8|16|24|32|48|64)|(float)(32|64))(le|be)?$/;

const OTHER_TYPES = new Map<string, ValueDecoder>([
  ['buffer', (data) => data],
  ['text', paddedText],
  ['hex', (data) => data.toString('hex')],
  ['base64', (data) => data.toString('base64')],
  ['json', (data) => JSON.parse(paddedText(data)) as unknown],
]);

const typeError =
  'must be buffer, text, hex, base64, json, struct, standard, or a number type such as uint8, int16le, uint32be or float32le';

const settings = fields({
  type: z.string({ error: typeError }).trim().toLowerCase(),
  scale: numeric(z.number({ error: 'must be a number' })).optional(),
  byteOffset: wholeNumber(0, 511).optional(),
  schema: z.unknown().optional(),
});

export type DecodeSettings = z.infer<typeof settings>;

function longForm(decode: unknown): unknown {
  if (typeof decode === 'string') return { type: decode };
  const isSchema = Array.isArray(decode) || (isObject(decode) && 'fields' in decode);
  return isSchema ? { type: 'struct', schema: decode } : decode;
}

/** Gives the schema as data, also where it came as JSON text. */
function parseSchema(schema: unknown, place: string): unknown {
  try {
    compileStruct(schema);
  } catch (error) {
    throw invalidPlan(place, `cannot be used. ${messageOf(error).replace(/\.$/, '')}`);
  }
  const json = typeof schema === 'string' ? schema : JSON.stringify(schema);
  if (json.length > LONGEST_SCHEMA) throw invalidPlan(place, `has over ${LONGEST_SCHEMA} characters`);
  return JSON.parse(json);
}

export function standardValue(uuid = '', place = 'decode'): StandardValue {
  const found = findStandardValue(uuid);
  if (found) return found.value;
  throw invalidPlan(
    place,
    'can be standard only for a standard characteristic that a profile reads, such as 2a19',
  );
}

/** `uuid` is that of the characteristic, which the type `standard` goes by. */
export function parseDecode(decode: unknown, place: string, uuid?: string): DecodeSettings {
  const parsed = parsePart(settings, longForm(decode), place);
  if (parsed.type === 'struct') parsed.schema = parseSchema(parsed.schema, `${place}.schema`);
  else if (parsed.schema !== undefined)
    throw invalidPlan(`${place}.schema`, 'goes only with the type struct');
  else if (NUMBER_TYPE.test(parsed.type)) return parsed;
  else if (parsed.type === 'standard') standardValue(uuid, place);
  else if (!OTHER_TYPES.has(parsed.type)) throw invalidPlan(place, typeError);
  if (parsed.scale !== undefined) throw invalidPlan(`${place}.scale`, 'goes only with a number type');
  return parsed;
}

export function valueDecoder(
  { type, scale, byteOffset = 0, schema }: DecodeSettings,
  uuid?: string,
): ValueDecoder {
  if (type === 'struct') {
    const struct = compileStruct(schema);
    return (data) => withoutNonNumbers(struct.decode(data.subarray(byteOffset)));
  }
  const decode =
    type === 'standard' ? standardValue(uuid).decode : (OTHER_TYPES.get(type) ?? numberDecoder(type, scale));
  return (data) => decode(data.subarray(byteOffset));
}

function numberDecoder(type: string, scale: number | undefined): ValueDecoder {
  const size = Number(/\d+/.exec(type)?.[0]) / 8;
  return (data) => {
    if (data.length < size) throw new RangeError(`${type} needs ${size} bytes, and got ${data.length}`);
    const bytes = Buffer.from(data.subarray(0, size));
    const value = readBigEndian(type, type.endsWith('be') ? bytes : bytes.reverse());
    // Fifteen digits drop the noise of binary fractions: 2140 × 0.01 is 21.4, not 21.400000000000002.
    const number = scale === undefined ? Number(value) : Number((Number(value) * scale).toPrecision(15));
    if (typeof value === 'bigint' && scale === undefined && !Number.isSafeInteger(number))
      return String(value);
    return Number.isFinite(number) ? number : undefined;
  };
}

function readBigEndian(type: string, bytes: Buffer): number | bigint {
  if (type.startsWith('float')) return bytes.length === 4 ? bytes.readFloatBE() : bytes.readDoubleBE();
  const unsigned = BigInt(`0x${bytes.toString('hex')}`);
  return type.startsWith('u') ? unsigned : BigInt.asIntN(bytes.length * 8, unsigned);
}
