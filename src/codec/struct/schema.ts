// The shape of a schema. Fields are parsed one level at a time, so that depth is checked before it is followed.
import { z } from 'zod';
import { EdgeError } from '../../base/errors';
import { quote, singleLine } from '../../base/text';

export const LIMITS = {
  schemaCharacters: 200_000,
  depth: 16,
  fields: 2000,
  /** Values in the lists of one message. */
  values: 250_000,
  /** Steps of pattern matching in one message. */
  patternSteps: 5_000_000,
  encodedBytes: 16 * 1024 * 1024,
} as const;

const name = z
  .string()
  .min(1)
  .max(100)
  .refine((text) => text !== '__proto__', 'is reserved');
const endian = z.enum(['little', 'big']);
const natural = z.int().min(0).max(LIMITS.encodedBytes);
const size = z.union([natural, z.string()], { error: 'must be a whole number or text' });
const fields = z.array(z.unknown());
const scalar = z.union([z.number(), z.string(), z.boolean()]);

const common = {
  type: z.string(),
  name: name.optional(),
  when: z.string().optional(),
  endian: endian.optional(),
  comment: z.string().optional(),
};
const meaning = {
  scale: z
    .number()
    .refine((scale) => scale !== 0, 'must not be 0')
    .optional(),
  offset: z.number().optional(),
  values: z.record(z.string(), z.string()).optional(),
  missing: z.number().optional(),
  min: z.number().optional(),
  max: z.number().optional(),
  equals: scalar.optional(),
};
const sized = {
  length: size.optional(),
  lengthAdjust: z.int().optional(),
  nullLength: z.int().optional(),
};
const lengthRules = { minLength: natural.optional(), maxLength: natural.optional() };
const sign = z.enum(['twos-complement', 'offset-binary']);
const encoding = z.enum(['utf8', 'latin1', 'hex']);
const bitOrder = z.enum(['lsb', 'msb']);
const packed = { length: z.int().min(1).max(64).optional(), bitOrder: bitOrder.optional() };

export const SPECS = {
  root: z.strictObject({
    fields,
    comment: common.comment,
    endian: endian.default('little'),
    sign: sign.default('twos-complement'),
    encoding: encoding.default('utf8'),
    bitOrder: bitOrder.default('lsb'),
    trailing: z.enum(['ignore', 'error']).default('ignore'),
  }),
  common: z.object(common),
  number: z.strictObject({ ...common, ...meaning, sign: sign.optional() }),
  bool: z.strictObject(common),
  bits: z.strictObject({ ...common, ...packed, fields }),
  bit: z.strictObject({
    name: name.optional(),
    comment: common.comment,
    type: z.enum(['uint', 'int', 'bool']).default('uint'),
    bits: z.int().min(1).max(48).default(1),
    ...meaning,
  }),
  flags: z.strictObject({ ...common, ...packed, flags: z.array(name.nullable()) }),
  text: z.strictObject({
    ...common,
    ...sized,
    ...lengthRules,
    encoding: encoding.optional(),
    pattern: z.string().max(1000).optional(),
    equals: z.string().optional(),
  }),
  bytes: z.strictObject({ ...common, ...sized, ...lengthRules }),
  skip: z.strictObject({ ...common, length: natural.default(1) }),
  list: z.strictObject({
    ...common,
    ...sized,
    ...lengthRules,
    of: z.unknown().optional(),
    count: size.optional(),
  }),
  group: z.strictObject({ ...common, ...sized, fields }),
  union: z.strictObject({
    ...common,
    ...sized,
    tag: z.string(),
    cases: z.record(z.string(), z.unknown()),
    default: z.unknown().optional(),
  }),
};

export type Spec<Kind extends keyof typeof SPECS> = z.output<(typeof SPECS)[Kind]>;
export type Meaning = Pick<Spec<'number'>, keyof typeof meaning>;
export type Sized = Pick<Spec<'bytes'>, keyof typeof sized>;
export type LengthRules = Pick<Spec<'bytes'>, keyof typeof lengthRules>;
export type Defaults = Omit<Spec<'root'>, 'fields'>;

export function invalidSchema(path: string, fault: string): EdgeError {
  const where = path === '' ? '' : ` at field ${quote(path, 200)}`;
  return new EdgeError('INVALID_SCHEMA', `Invalid schema${where}: ${singleLine(fault)}. Correct the schema.`);
}

export function parseSpec<T>(shape: z.ZodType<T>, raw: unknown, path: string): T {
  const result = shape.safeParse(raw);
  if (result.success) return result.data;
  const faults = result.error.issues.slice(0, 3).map((issue) => {
    if (issue.code === 'unrecognized_keys') return `${quote(issue.keys.join(', '))} is no setting here`;
    const fault = issue.message.replace(/^Invalid \w+: /, '');
    return issue.path.length === 0 ? fault : `${quote(issue.path.join('.'))} ${fault}`;
  });
  throw invalidSchema(path, faults.join('; '));
}
