// A device's readings with their names and units, as a person reads them.
import { singleLine } from '../../src/base/text';
import type { Readings } from '../../src/devices/api-types';

/** Each unit with the readings that have it, in the order in which readings are shown. */
const BY_UNIT: readonly (readonly [unit: string, names: string])[] = [
  ['°C', 'temperature'],
  ['%', 'humidity'],
  ['ppm', 'co2'],
  ['%', 'moisture'],
  ['hPa', 'pressure'],
  ['lx', 'illuminance'],
  ['µS/cm', 'conductivity'],
  ['bpm', 'heartRate'],
  ['µg/m³', 'pm25 pm10 tvoc'],
  ['kg', 'mass'],
  ['W', 'power'],
  ['kWh', 'energy'],
  ['%', 'battery'],
  ['V', 'voltage'],
  ['A', 'current'],
  [
    '°C',
    'objectTemperature ambientTemperature middleTemperature endTemperature dewPoint heatIndex windChill',
  ],
  ['m', 'distance elevation'],
  ['mm', 'precipitation rainfall'],
  ['m/s', 'speed windSpeed'],
  ['m/s²', 'acceleration'],
  ['mg/m³', 'formaldehyde'],
  ['%', 'consumable'],
  ['s', 'duration'],
  ['rpm', 'rotationalSpeed'],
  ['°', 'rotation direction windDirection'],
  ['L', 'volume volumeStorage water'],
  ['m³', 'gas'],
  ['m³/h', 'flowRate'],
  ['g', 'accelerationX accelerationY accelerationZ'],
  ['°/s', 'gyroscope gyroscopeX gyroscopeY gyroscopeZ'],
  ['µT', 'magnetometerX magnetometerY magnetometerZ'],
];
const KINDS = new Map(
  BY_UNIT.flatMap(([unit, names]) => names.split(' ').map((name) => [name, unit] as const)).map(
    ([name, unit], rank) => [name, { unit, rank }],
  ),
);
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
  const kindOf = (key: string): { unit: string; rank: number } | undefined =>
    KINDS.get(key.replace(/_\d+$/, ''));
  // The first of each kind leads, so that a narrow row shows as many kinds as it can.
  const rank = (key: string): number => (kindOf(key)?.rank ?? KINDS.size) + (KINDS.has(key) ? 0 : KINDS.size);
  return Object.entries(readings ?? {})
    .sort(([a], [b]) => rank(a) - rank(b))
    .map(([key, value]) => {
      const unit = typeof value === 'number' ? kindOf(key)?.unit : undefined;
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
  return data.map((byte) => Number(byte).toString(16).padStart(2, '0')).join(' ');
}
