import type { z } from 'zod';
import { describeIssues, faultySettings } from '../../src/base/errors';
import { withoutBlanks } from '../../src/base/values';

export * from '../../src/base/setting-types';

/** A field left blank counts as left out, so it gets its default. Values are never echoed: one may be a secret. */
export function parseSettings<T>(schema: z.ZodType<T>, raw: object): T {
  const result = schema.safeParse(withoutBlanks(raw));
  if (result.success) return result.data;
  const { issues } = result.error;
  throw faultySettings(describeIssues(result.error), String(issues[0]?.path[0] ?? 'setting'));
}
