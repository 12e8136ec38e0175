import { z } from 'zod';
import type { DevicePage } from '../model/api-types';
import type { DeviceRecord } from '../model/device';
import { limitField, parseQuery, statusField } from '../model/query';
import type { Registry } from '../registry';

const filterShape = z.object({
  status: statusField,
  q: z.string({ error: 'must be text, given once' }).default(''),
});
const pageShape = z.object({
  limit: limitField,
  cursor: z.base64url({ error: 'must be the "next" of an earlier page' }).default(''),
});

function mentions({ id, name, alias, model, maker, tags }: DeviceRecord, text: string): boolean {
  return [id, name, alias, model, maker, ...tags].some((field) => field?.toLowerCase().includes(text));
}

/** The ids of the devices that fit the query's `status` and `q`, in order. */
export function findDevices(registry: Registry, query: object): string[] {
  const { status, q } = parseQuery(filterShape, query);
  const text = q.trim().toLowerCase();
  const named = registry.get(q)?.id;
  const ids: string[] = [];
  for (const record of registry.all()) {
    if (status && record.status !== status) continue;
    if (!text || record.id === named || mentions(record, text)) ids.push(record.id);
  }
  return ids.sort();
}

/** A page in the order of ids, so that devices that come and go between pages do not shift the others. */
export function listDevices(
  registry: Registry,
  query: object,
): Pick<DevicePage, 'devices' | 'total' | 'next'> {
  const { limit, cursor } = parseQuery(pageShape, query);
  const after = Buffer.from(cursor, 'base64url').toString();
  const found = findDevices(registry, query);
  const ahead = found.filter((id) => id > after);
  const last = ahead.length > limit ? ahead[limit - 1] : undefined;
  return {
    devices: ahead.slice(0, limit).flatMap((id) => registry.view(id) ?? []),
    total: found.length,
    next: last === undefined ? null : Buffer.from(last).toString('base64url'),
  };
}
