import type { DeviceRecord, Discovery } from './device';
import { MAX_TEXT_LENGTH } from './edits';

const MAX_READINGS = 32;

/** One message of a device. */
export interface Sighting extends Discovery {
  readonly name?: string;
  readonly readings?: unknown;
}

export type LatestReadings = Map<string, number | boolean | string>;

export function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value) && !ArrayBuffer.isView(value);
}

export function shortText(value: unknown): string | undefined {
  return typeof value === 'string' && value !== '' ? value.slice(0, MAX_TEXT_LENGTH) : undefined;
}

/** What cannot be used is left out: a fault in a description is no reason to lose a reading. */
export function parseSighting(device: unknown, discovery: unknown, readings: unknown): Sighting {
  const { protocol, model, maker, rssi, transient } = isObject(discovery)
    ? discovery
    : ({} as Record<string, unknown>);
  return {
    name: isObject(device) ? shortText(device.name) : undefined,
    protocol: shortText(protocol),
    model: shortText(model),
    maker: shortText(maker),
    rssi: typeof rssi === 'number' && Number.isFinite(rssi) ? rssi : undefined,
    transient: transient === true,
    readings,
  };
}

/** Adds a payload's plain values, since many sensors spread theirs over several adverts. Tells if it had any. */
export function mergeReadings(latest: LatestReadings, payload: Record<string, unknown>): boolean {
  let merged = false;
  for (const name of Object.keys(payload)) {
    const given = payload[name];
    const value = typeof given === 'number' || typeof given === 'boolean' ? given : shortText(given);
    if (value === undefined || name.length > MAX_TEXT_LENGTH) continue;
    if (latest.size < MAX_READINGS || latest.has(name)) latest.set(name, value);
    merged = true;
  }
  return merged;
}

export function blankRecord(id: string, protocol: string): DeviceRecord {
  return {
    id,
    protocol,
    status: 'pending',
    name: null,
    model: null,
    maker: null,
    alias: null,
    tags: [],
    firstSeen: null,
    lastSeen: null,
    rssi: null,
    services: null,
    plan: null,
    decidedBy: null,
    decidedAt: null,
    problem: null,
  };
}
