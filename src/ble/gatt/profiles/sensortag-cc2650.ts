// Layouts and conversions are those of TI's CC2650 SensorTag User's Guide, but for the signs of
// temperatures: its sample code wraps above 42.5 °C for the humidity sensor, and below 0 °C for the other two.
import { z } from 'zod';
import { fields, intervalField } from '../fields';
import { CC2650, sensorTagUuid } from '../models';
import type { Readings, Step } from '../steps';
import { defineProfile } from './profile';

const DEFAULT_INTERVAL_MS = 5000;
// Every sensor measures at least once a second, the first time up to a period after it is switched on.
const WARM_UP_MS = 2500;
// The firmware starts at ±8 g, so asking for that range is right whether or not it heeds the request.
const ALL_AXES_AT_8_G = [0x7f, 0x02];

interface Sensor {
  /** The last byte of its service's short UUID. Data and configuration are the next two. */
  readonly id: number;
  readonly on: readonly number[];
  readonly convert: (data: Buffer) => Readings;
}

const round = (value: number, digits = 2): number => Number(value.toFixed(digits)) + 0;

/** A sensor that is off, broken or not fitted gives all zeros. */
function unlessBlank(convert: Sensor['convert']): Sensor['convert'] {
  return (data) => {
    const readings = convert(data);
    return data.some((byte) => byte !== 0) ? readings : {};
  };
}

function axes(name: string, data: Buffer, offset: number, unit: number, digits: number): Readings {
  const axis = (index: number): number => round(data.readInt16LE(offset + 2 * index) * unit, digits);
  return { [`${name}X`]: axis(0), [`${name}Y`]: axis(1), [`${name}Z`]: axis(2) };
}

const SENSORS = {
  humidity: {
    id: 0x20,
    on: [1],
    convert: unlessBlank((data) => ({
      temperature: round((data.readUInt16LE(0) / 65536) * 165 - 40),
      humidity: round(((data.readUInt16LE(2) & ~3) / 65536) * 100),
    })),
  },
  barometer: {
    id: 0x40,
    on: [1],
    convert: unlessBlank((data) => ({
      temperature_2: data.readIntLE(0, 3) / 100,
      pressure: data.readUIntLE(3, 3) / 100,
    })),
  },
  infrared: {
    id: 0x00,
    on: [1],
    convert: unlessBlank((data) => ({
      objectTemperature: round((data.readInt16LE(0) >> 2) / 32),
      temperature_3: round((data.readInt16LE(2) >> 2) / 32),
    })),
  },
  // Here zero is a reading: darkness.
  light: {
    id: 0x70,
    on: [1],
    convert(data) {
      const raw = data.readUInt16LE(0);
      return { illuminance: ((raw & 0x0fff) * 2 ** (raw >> 12)) / 100 };
    },
  },
  movement: {
    id: 0x80,
    on: ALL_AXES_AT_8_G,
    convert: unlessBlank((data) => ({
      ...axes('gyroscope', data, 0, 500 / 65536, 2),
      ...axes('acceleration', data, 6, 8 / 32768, 4),
      ...axes('magnetometer', data, 12, 1, 0),
    })),
  },
} satisfies Record<string, Sensor>;

const PARTS = ['humidity', 'barometer', 'infrared', 'light', 'movement', 'battery', 'keys'] as const;
const partsError = `must be a list of one or more of ${PARTS.join(', ')}`;

function sensorSteps({ id, on, convert }: Sensor, intervalMs: number): Step[] {
  const config = { uuid: sensorTagUuid(id + 2), optional: true };
  const data = { uuid: sensorTagUuid(id + 1), optional: true };
  return [
    { type: 'write_at_init', ...config, data: Buffer.from(on) },
    { type: 'read_periodic', ...data, intervalMs, warmUpMs: WARM_UP_MS, decode: convert },
    { type: 'write_at_exit', ...config, data: Buffer.alloc(on.length) },
  ];
}

function keys(data: Buffer): Readings[] {
  const bits = data.readUInt8(0);
  return [{ leftKey: (bits & 1) !== 0, rightKey: (bits & 2) !== 0, reedRelay: (bits & 4) !== 0 }];
}

function stepsOf(part: (typeof PARTS)[number], intervalMs: number): Step[] {
  switch (part) {
    case 'battery': {
      const decode = (data: Buffer): Readings => ({ battery: data.readUInt8(0) });
      return [{ type: 'read_periodic', uuid: '2a19', optional: true, intervalMs, decode }];
    }
    case 'keys':
      return [
        { type: 'read_notify', serviceUuid: 'ffe0', uuid: 'ffe1', optional: true, decoder: () => keys },
      ];
    default:
      return sensorSteps(SENSORS[part], intervalMs);
  }
}

export const sensorTagCc2650 = defineProfile({
  name: 'sensortag-cc2650',
  model: CC2650.model,
  readings: [
    ...['temperature', 'temperature_2', 'temperature_3', 'objectTemperature'],
    ...['humidity', 'pressure', 'illuminance', 'battery'],
    ...['gyroscope', 'acceleration', 'magnetometer'].flatMap((name) => [`${name}X`, `${name}Y`, `${name}Z`]),
  ],
  options: fields({
    intervalMs: intervalField.optional(),
    sensors: z
      .array(z.enum(PARTS, { error: partsError }), { error: partsError })
      .min(1, partsError)
      .max(PARTS.length, partsError)
      .optional(),
  }),
  steps: ({ intervalMs = DEFAULT_INTERVAL_MS, sensors }) =>
    PARTS.filter((part) => sensors?.includes(part) ?? true).flatMap((part) => stepsOf(part, intervalMs)),
});
