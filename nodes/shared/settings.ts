import { z } from 'zod';
import { EdgeError } from '../../src/base/errors';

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

function toNumber(value: unknown): unknown {
  return typeof value === 'string' && value.trim() !== '' ? Number(value) : value;
}

/** A field left blank counts as left out, so it gets its default. Values are never echoed: one may be a secret. */
export function parseSettings<T>(schema: z.ZodType<T>, raw: object): T {
  const given = Object.entries(raw).filter(([, value]) => value !== '' && value !== null);
  const result = schema.safeParse(Object.fromEntries(given));
  if (result.success) return result.data;
  const { issues } = result.error;
  const faults = issues.map(({ path, message }) => `${path.join('.')} ${message}`.trim());
  throw new EdgeError(
    'INVALID_SETTING',
    `Invalid setting: ${faults.join('; ')}. Open the node, correct it and deploy.`,
    `invalid ${String(issues[0]?.path[0] ?? 'setting')}`,
  );
}
