// Layouts and conversions are those of TI's SensorTag User's Guide. Each axis has the sign that its chip gives it.
import type { Readings, Step } from '../model/steps';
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
  warmRead,
} from './common/sensortag';
import { axes, axisNames, paddedText, round } from './common/units';

const KEYS = ['rightKey', 'leftKey', 'sideKey'];
const KELVIN = 273.15;
const FETCH_CALIBRATION = 2;
const ALL_AXES = 7;

function humidity(data: Buffer): Readings {
  // The two lowest bits tell the status.
  const share = (offset: number): number => (data.readUInt16LE(offset) & ~3) / 65536;
  return { temperature: round(175.72 * share(0) - 46.85), humidity: round(125 * share(2) - 6) };
}

/** The TMP006 gives a thermopile's voltage, from which the object's temperature follows by its radiation. */
function infrared(data: Buffer): Readings {
  const die = data.readInt16LE(2) / 128;
  const above = die - 25;
  const sensitivity = 5.593e-14 * (1 + 1.75e-3 * above - 1.678e-5 * above ** 2);
  const volts = data.readInt16LE(0) * 156.25e-9 + 2.94e-5 + 5.7e-7 * above - 4.63e-9 * above ** 2;
  const object = ((die + KELVIN) ** 4 + (volts + 13.4 * volts ** 2) / sensitivity) ** 0.25 - KELVIN;
  return { ...(Number.isFinite(object) && { objectTemperature: round(object) }), temperature_3: round(die) };
}

function barometer(data: Buffer, calibration: Buffer): Readings {
  const c = (n: number): number =>
    n <= 4 ? calibration.readUInt16LE(2 * n - 2) : calibration.readInt16LE(2 * n - 2);
  const heat = data.readInt16LE(0);
  const sensitivity = c(3) + (c(4) * heat) / 2 ** 17 + (c(5) * heat ** 2) / 2 ** 34;
  const offset = c(6) * 2 ** 14 + (c(7) * heat) / 2 ** 3 + (c(8) * heat ** 2) / 2 ** 19;
  return {
    temperature_2: round((c(1) * heat) / 2 ** 24 + c(2) / 2 ** 10),
    pressure: round((sensitivity * data.readUInt16LE(2) + offset) / 2 ** 14 / 100),
  };
}

/** The calibration is read in each round, so that one failed read costs one reading. */
function barometerSteps(intervalMs: number): Step[] {
  let calibration: Buffer | undefined;
  const keep = (data: Buffer): Readings => {
    if (data.length < 16) throw new RangeError('a calibration has 16 bytes');
    if (data.some((byte) => byte !== 0)) calibration = data;
    return {};
  };
  const convert = unlessBlank((data) => (calibration ? barometer(data, calibration) : {}));
  return [
    { type: 'write_at_init', uuid: sensorTagUuid(0x42), optional: true, data: Buffer.of(FETCH_CALIBRATION) },
    warmRead(0x43, intervalMs, keep),
    ...sensorSteps({ id: 0x40, on: [1], convert }, intervalMs),
  ];
}

/** As in TI's app: firmware 1.5 measures ±2 g, and earlier ones ±8 g. */
function accelerometerSteps(intervalMs: number): Step[] {
  let stepsPerG = 64;
  const noteFirmware = (data: Buffer): Readings => {
    const firmware = paddedText(data);
    stepsPerG = /\b1\.[0-4]/.test(firmware) ? 16 : 64;
    return { firmware };
  };
  const convert = unlessBlank((data) => axes('acceleration', data, 1 / stepsPerG, 4, 1));
  return [
    { type: 'read_once', uuid: '2a26', optional: true, decode: noteFirmware },
    ...sensorSteps({ id: 0x10, on: [1], convert }, intervalMs),
  ];
}

function plain(id: number, on: number, convert: (data: Buffer) => Readings): (intervalMs: number) => Step[] {
  return (intervalMs) => sensorSteps({ id, on: [on], convert: unlessBlank(convert) }, intervalMs);
}

const STEPS = {
  humidity: plain(0x20, 1, humidity),
  barometer: barometerSteps,
  infrared: plain(0x00, 1, infrared),
  accelerometer: accelerometerSteps,
  gyroscope: plain(0x50, ALL_AXES, (data) => axes('gyroscope', data, 500 / 65536, 2)),
  magnetometer: plain(0x30, 1, (data) => axes('magnetometer', data, 2000 / 65536, 2)),
  battery: batteryStep,
  keys: () => keysStep(KEYS),
};

const parts = sensorsOption<keyof typeof STEPS>({
  humidity: 'Humidity and temperature',
  barometer: 'Barometer',
  infrared: 'Infrared thermometer',
  accelerometer: 'Accelerometer',
  gyroscope: 'Gyroscope',
  magnetometer: 'Magnetometer',
  battery: 'Battery',
  keys: 'Keys',
});

export const sensorTagCc2541 = defineProfile({
  name: 'sensortag-cc2541',
  label: 'SensorTag CC2541',
  description: 'Switches the sensors of the first SensorTag on, reads them together and reports its keys.',
  models: [
    {
      model: 'SensorTag CC2541',
      maker: MAKER,
      advert: { name: /^(SensorTag|TI BLE Sensor Tag)$/ },
      // Only this SensorTag has a separate accelerometer and gyroscope.
      matchesServices: (service) => [0x10, 0x50].every((id) => service(sensorTagUuid(id))),
    },
  ],
  uuidNames: UUID_NAMES,
  readings: [
    ...['temperature', 'temperature_2', 'temperature_3', 'objectTemperature'],
    ...['humidity', 'pressure', 'battery', 'firmware', ...KEYS],
    ...['gyroscope', 'acceleration', 'magnetometer'].flatMap(axisNames),
  ],
  options: { intervalMs: intervalOption(DEFAULT_INTERVAL_MS), sensors: parts },
  build: ({ intervalMs, sensors }) => ({
    steps: parts.default.filter((part) => sensors.includes(part)).flatMap((part) => STEPS[part](intervalMs)),
  }),
});
