import { z } from 'zod';
import { describeIssues, faultySettings } from '../../src/base/errors';
import { toNumber, withoutBlanks } from '../../src/base/values';

/** A number that may arrive as a string. Chain `.default()` or `.optional()` on it. */
export function numberSetting(min: number, max: number): z.ZodType<number> {
  const error = `must be a number from ${min} to ${max}`;
  return z.preprocess(toNumber, z.number({ error }).min(min, { error }).max(max, { error }));
}

export function integerSetting(min: number, max: number): z.ZodType<number> {
  const error = `must be a whole number from ${min} to ${max}`;
  return z.preprocess(toNumber, z.int({ error }).min(min, { error }).max(max, { error }));
}

export function booleanSetting(): z.ZodType<boolean> {
  return z.union([z.boolean(), z.stringbool()], { error: 'must be true or false' });
}

export function choiceSetting<const T extends string>(...choices: T[]): z.ZodType<T> {
  return z.literal(choices, { error: `must be one of ${choices.join(', ')}` });
}

export function textSetting(): z.ZodType<string> {
  return z.string({ error: 'must be text' });
}

/** A field left blank counts as left out, so it gets its default. Values are never echoed: one may be a secret. */
export function parseSettings<T>(schema: z.ZodType<T>, raw: object): T {
  const result = schema.safeParse(withoutBlanks(raw));
  if (result.success) return result.data;
  const { issues } = result.error;
  throw faultySettings(describeIssues(result.error), String(issues[0]?.path[0] ?? 'setting'));
}
