import { z } from 'zod';
import { EdgeError } from '../base/errors';

const MAX_LIMIT = 1000;
const limitError = 'must be a whole number from 1';

export const statusField = z
  .enum(['pending', 'approved', 'denied'], { error: 'must be pending, approved or denied' })
  .optional();

export const limitField = z.coerce
  .number({ error: limitError })
  .int(limitError)
  .min(1, limitError)
  .transform((limit) => Math.min(limit, MAX_LIMIT))
  .default(100);

/** A parameter left blank counts as left out. */
export function parseQuery<T>(shape: z.ZodType<T>, query: object): T {
  const result = shape.safeParse(
    Object.fromEntries(Object.entries(query).filter(([, value]) => value !== '')),
  );
  if (result.success) return result.data;
  const faults = result.error.issues.map(({ path, message }) => `${path.join('.')} ${message}`);
  throw new EdgeError('INVALID_QUERY', `Invalid query: ${faults.join('; ')}.`);
}
