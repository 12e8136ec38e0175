// The kinds of field that plans, decoders and profile options share.
import { z } from 'zod';
import { EdgeError } from '../../../base/errors';
import { singleLine } from '../../../base/text';
import { isObject, toNumber, withoutBlanks } from '../../../base/values';
import { parseUuid } from '../../uuid';

export const INTERVAL_MS = { min: 10, max: 7 * 86_400_000 };

/** Lets a number arrive as a string. */
export function numeric(schema: z.ZodType<number>): z.ZodType<number> {
  return z.preprocess(toNumber, schema);
}

export function wholeNumber(min: number, max: number): z.ZodType<number> {
  const error = `must be a whole number from ${min} to ${max}`;
  return numeric(z.int({ error }).min(min, { error }).max(max, { error }));
}

export const intervalField = wholeNumber(INTERVAL_MS.min, INTERVAL_MS.max);

export const UUID_ERROR = 'must be a UUID of 16, 32 or 128 bits, such as 2a19';
export const uuidField = z
  .string({ error: UUID_ERROR })
  .transform((text) => parseUuid(text))
  .pipe(z.string({ error: UUID_ERROR }));

/** An object that refuses unknown fields, as they are mostly misspelt ones. */
export function fields<Shape extends z.ZodRawShape>(shape: Shape): z.ZodObject<Shape, z.core.$strict> {
  const known = Object.keys(shape).join(', ') || 'none';
  return z.strictObject(shape, {
    error: (issue) =>
      issue.code === 'unrecognized_keys'
        ? `has the unknown field "${issue.keys[0]?.slice(0, 40)}" (known: ${known})`
        : 'must be an object',
  });
}

/** `undefined` for anything else. Node.js skips what is not base64, so a slip would write other bytes than were meant. */
export function fromBase64(text: string): Buffer | undefined {
  const bytes = Buffer.from(text, 'base64');
  const canonical = bytes.toString('base64');
  return [canonical, canonical.replace(/={1,2}$/, '')].includes(text.trim()) ? bytes : undefined;
}

export function invalidPlan(place: string, fault: string): EdgeError {
  return new EdgeError('INVALID_PLAN', singleLine(`Invalid plan: ${place} ${fault}. Correct the plan.`));
}

/** Parses the part of a plan at `place`. A blank field counts as left out. */
export function parsePart<T>(schema: z.ZodType<T>, part: unknown, place: string): T {
  const result = schema.safeParse(isObject(part) ? withoutBlanks(part) : part);
  if (result.success) return result.data;
  const [issue] = result.error.issues;
  throw invalidPlan([place, ...(issue?.path ?? [])].join('.'), issue?.message ?? 'is not valid');
}
