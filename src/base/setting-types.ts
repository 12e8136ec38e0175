// The kinds of value that settings have, in a node or in a plan.
import { z } from 'zod';
import { toNumber } from './values';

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
