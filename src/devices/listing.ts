import { z } from 'zod';
import { EdgeError } from '../base/errors';
import type { DevicePage } from './api-types';
import type { DeviceRecord } from './device';
import type { Registry } from './registry';

const MAX_LIMIT = 1000;

const limitError = 'must be a whole number from 1';
const queryShape = z.object({
  status: z
    .enum(['pending', 'approved', 'denied'], { error: 'must be pending, approved or denied' })
    .optional(),
  q: z.string({ error: 'must be given once' }).default(''),
  limit: z.coerce.number({ error: limitError }).int(limitError).min(1, limitError).default(100),
  cursor: z.base64url({ error: 'must be the "next" of an earlier page' }).default(''),
});

function mentions({ id, name, alias, model, maker, tags }: DeviceRecord, text: string): boolean {
  return [id, name, alias, model, maker, ...tags].some((field) => field?.toLowerCase().includes(text));
}

/** A page in the order of ids, so that devices that come and go between pages do not shift the others. */
export function listDevices(
  registry: Registry,
  query: object,
): Pick<DevicePage, 'devices' | 'total' | 'next'> {
  const result = queryShape.safeParse(
    Object.fromEntries(Object.entries(query).filter(([, value]) => value !== '')),
  );
  if (!result.success) {
    const faults = result.error.issues.map(({ path, message }) => `${path.join('.')} ${message}`);
    throw new EdgeError('INVALID_QUERY', `Invalid query: ${faults.join('; ')}.`);
  }
  const { status, q, limit, cursor } = result.data;
  const text = q.trim().toLowerCase();
  const named = registry.get(q)?.id;
  const after = Buffer.from(cursor, 'base64url').toString();
  const ahead: string[] = [];
  let total = 0;
  for (const record of registry.all()) {
    if (status && record.status !== status) continue;
    if (text && record.id !== named && !mentions(record, text)) continue;
    total += 1;
    if (record.id > after) ahead.push(record.id);
  }
  const ids = ahead.sort().slice(0, Math.min(limit, MAX_LIMIT));
  const last = ids.length < ahead.length ? ids.at(-1) : undefined;
  return {
    devices: ids.flatMap((id) => registry.view(id) ?? []),
    total,
    next: last === undefined ? null : Buffer.from(last).toString('base64url'),
  };
}
