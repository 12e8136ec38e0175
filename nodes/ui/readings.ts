// A device's readings with their names and units, as a person reads them.
import { singleLine } from '../../src/base/text';
import { toTypedHex } from '../../src/base/typed-hex';
import { kindOfReading, UNITS } from '../../src/base/units';
import type { Readings } from '../../src/devices/model/api-types';

const RANKS = new Map([...UNITS.keys()].map((name, rank) => [name, rank]));
/** Those that their unit alone names. */
const OBVIOUS = new Set(
  'temperature co2 pressure illuminance conductivity heartRate mass power energy voltage current'.split(' '),
);
const MAX_VALUE_LENGTH = 120;

export interface Reading {
  readonly key: string;
  readonly label: string;
  /** With its unit. */
  readonly value: string;
  /** A `measure` has a unit; a mere `number` may be a counter or a beacon's id. */
  readonly sort: 'measure' | 'number' | 'other';
  /** Whether the unit alone says what was measured. */
  readonly obvious: boolean;
}

/** `objectTemperature_2` as "object temperature 2". */
function labelOf(key: string): string {
  return singleLine(key)
    .replace(/([a-z])([A-Z])([a-z]?)/g, (_all, end: string, first: string, next: string) =>
      next ? `${end} ${first.toLowerCase()}${next}` : `${end} ${first}`,
    )
    .replaceAll('_', ' ');
}

export function describeReadings(readings: Readings | null): Reading[] {
  // The first of each kind leads, so that a narrow row shows as many kinds as it can.
  const rank = (key: string): number =>
    RANKS.get(key) ?? RANKS.size + (RANKS.get(kindOfReading(key)) ?? RANKS.size);
  return Object.entries(readings ?? {})
    .sort(([a], [b]) => rank(a) - rank(b))
    .map(([key, value]) => {
      const unit = typeof value === 'number' ? UNITS.get(kindOfReading(key)) : undefined;
      return {
        key,
        label: labelOf(key),
        value: unit ? `${describeValue(value)} ${unit}` : describeValue(value),
        sort: unit ? 'measure' : typeof value === 'number' ? 'number' : 'other',
        obvious: unit !== undefined && OBVIOUS.has(key),
      };
    });
}

export function describeValue(value: unknown): string {
  if (typeof value === 'boolean') return value ? 'yes' : 'no';
  if (typeof value === 'number') {
    return String(
      Number(Math.abs(value) < 1 ? value.toPrecision(3) : value.toFixed(Math.abs(value) < 10 ? 3 : 2)),
    );
  }
  if (value === undefined) return 'no value';
  const text = singleLine(typeof value === 'string' ? value : (hexOf(value) ?? JSON.stringify(value)));
  return text.length > MAX_VALUE_LENGTH ? `${text.slice(0, MAX_VALUE_LENGTH)}…` : text;
}

/** The bytes of a Buffer that has been through JSON. */
function hexOf(value: unknown): string | undefined {
  const { type, data } = (value ?? {}) as { type?: unknown; data?: unknown };
  if (type !== 'Buffer' || !Array.isArray(data)) return undefined;
  return toTypedHex(data.map(Number));
}
