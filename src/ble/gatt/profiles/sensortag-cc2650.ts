// Layouts and conversions are those of TI's CC2650 SensorTag User's Guide, but for the signs of
// temperatures: its sample code wraps above 42.5 °C for the humidity sensor, and below 0 °C for the other two.
import { intervalOption, sensorsOption } from './common/options';
import { defineProfile } from './common/profile';
import {
  batteryStep,
  DEFAULT_INTERVAL_MS,
  keysStep,
  MAKER,
  sensorSteps,
  sensorTagUuid,
  unlessBlank,
  UUID_NAMES,
} from './common/sensortag';
import type { Sensor } from './common/sensortag';
import { axes, axisNames, round } from './common/units';

// The firmware starts at ±8 g, so asking for that range is right whether or not it heeds the request.
const ALL_AXES_AT_8_G = [0x7f, 0x02];
const KEYS = ['leftKey', 'rightKey', 'reedRelay'];

/** Twelve bits of mantissa, under four of a binary exponent. */
function packedHundredths(data: Buffer, at: number): number {
  const raw = data.readUInt16LE(at);
  return ((raw & 0x0fff) * 2 ** (raw >> 12)) / 100;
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
    convert: unlessBlank((data) =>
      // Early firmware, such as 0.89, packs each value as the light sensor does.
      data.length === 4
        ? { temperature_2: packedHundredths(data, 0), pressure: packedHundredths(data, 2) }
        : { temperature_2: data.readIntLE(0, 3) / 100, pressure: data.readUIntLE(3, 3) / 100 },
    ),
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
    convert: (data) => ({ illuminance: packedHundredths(data, 0) }),
  },
  movement: {
    id: 0x80,
    on: ALL_AXES_AT_8_G,
    convert: unlessBlank((data) => ({
      ...axes('gyroscope', data, 500 / 65536, 2),
      ...axes('acceleration', data.subarray(6), 8 / 32768, 4),
      ...axes('magnetometer', data.subarray(12), 1, 0),
    })),
  },
} satisfies Record<string, Sensor>;

const parts = sensorsOption({
  humidity: 'Humidity and temperature',
  barometer: 'Barometer',
  infrared: 'Infrared thermometer',
  light: 'Light',
  movement: 'Movement',
  battery: 'Battery',
  keys: 'Keys',
});

export const sensorTagCc2650 = defineProfile({
  name: 'sensortag-cc2650',
  label: 'SensorTag CC2650',
  description: 'Switches its sensors on, reads them together and reports its keys.',
  models: [
    {
      model: 'SensorTag CC2650',
      maker: MAKER,
      advert: { name: /^(CC2650 SensorTag|SensorTag 2\.0)/, services: ['aa80', sensorTagUuid(0x80)] },
      // Only this SensorTag has the light and movement services.
      matchesServices: (service) => [0x70, 0x80].some((id) => service(sensorTagUuid(id))),
    },
  ],
  uuidNames: UUID_NAMES,
  readings: [
    ...['temperature', 'temperature_2', 'temperature_3', 'objectTemperature'],
    ...['humidity', 'pressure', 'illuminance', 'battery', ...KEYS],
    ...['gyroscope', 'acceleration', 'magnetometer'].flatMap(axisNames),
  ],
  options: { intervalMs: intervalOption(DEFAULT_INTERVAL_MS), sensors: parts },
  build: ({ intervalMs, sensors }) => ({
    steps: parts.default
      .filter((part) => sensors.includes(part))
      .flatMap((part) => {
        if (part === 'keys') return keysStep(KEYS);
        return part === 'battery' ? batteryStep(intervalMs) : sensorSteps(SENSORS[part], intervalMs);
      }),
  }),
});
