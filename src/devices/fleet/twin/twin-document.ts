// The devices as the twin's reported properties hold them.
import { isDeepStrictEqual } from 'node:util';
import { isObject, type Fields } from '../../../base/values';
import type { DeviceRecord } from '../../model/device';

const TWIN_BYTES = 32 * 1024;
// For the properties around the devices, and for what the user's flows report meanwhile.
const SPARE_BYTES = 1024;
const MAX_KEY_BYTES = 1024;

/** A twin's names may not hold a dot, a dollar, a space or a control code. */
export function keyOf(id: string): string {
  return id.replace(/[.$ %\p{Cc}]/gu, (char) => (char === '.' ? '%2E' : encodeURIComponent(char)));
}

/** The hub counts names and texts, and up to 8 bytes for other values. JSON's punctuation is added to be safe. */
function sizeOf(value: unknown): number {
  if (typeof value === 'string') return Buffer.byteLength(value);
  if (typeof value !== 'object' || value === null) return 8;
  return Object.entries(value).reduce((sum, [key, member]) => sum + sizeOf(key) + sizeOf(member) + 6, 0);
}

/** What awaits a decision and is recognised comes first, and strangers last. */
function rankOf({ status, model }: DeviceRecord): number {
  if (status === 'pending') return model === null ? 3 : 0;
  return status === 'approved' ? 1 : 2;
}

/** As many devices as fit beside the `others` that are reported. Nothing in it changes with a mere sighting. */
export function describeDevices(
  all: Iterable<DeviceRecord>,
  others: Fields,
): { devices: Fields; omitted: number } {
  const ranked = [...all].sort((a, b) => rankOf(a) - rankOf(b) || (a.id < b.id ? -1 : 1));
  const devices = new Map<string, Fields>();
  let room = TWIN_BYTES - SPARE_BYTES - sizeOf(others);
  for (const { id, status, name, model, alias } of ranked) {
    const key = keyOf(id);
    if (sizeOf(key) > MAX_KEY_BYTES) continue;
    const entry = { status, ...(name && { name }), ...(model && { model }), ...(alias && { alias }) };
    room -= sizeOf({ [key]: entry });
    if (room < 0) break;
    devices.set(key, entry);
  }
  return { devices: Object.fromEntries(devices), omitted: ranked.length - devices.size };
}

/** The patch that turns `before` into `after`: objects merge, and `null` deletes. */
export function patchFor(before: Fields, after: Fields): Fields {
  const removed = Object.keys(before).filter((key) => !Object.hasOwn(after, key));
  const changed = Object.entries(after).flatMap(([key, value]): [string, unknown][] => {
    const old = Object.hasOwn(before, key) ? before[key] : undefined;
    if (isDeepStrictEqual(old, value)) return [];
    return [[key, isObject(old) && isObject(value) ? patchFor(old, value) : value]];
  });
  return Object.fromEntries([...removed.map((key): [string, unknown] => [key, null]), ...changed]);
}
