// What the two SensorTags have in common.
import type { PeriodicStep, Readings, Step } from '../../model/steps';
import { batteryLevel } from './standard';

export const DEFAULT_INTERVAL_MS = 5000;
// Every sensor measures at least every two seconds, the first time up to a period after it is switched on.
const WARM_UP_MS = 2500;

type Convert = (data: Buffer) => Readings;

export interface Sensor {
  /** The last byte of its service's short UUID. Data and configuration are the next two. */
  readonly id: number;
  readonly on: readonly number[];
  readonly convert: Convert;
}

export const MAKER = 'Texas Instruments';

/** The two digits of `id` stand for the sensor, and for its service or one of its characteristics. */
export function sensorTagUuid(id: number): string {
  return `f000aa${id.toString(16).padStart(2, '0')}04514000b000000000000000`;
}

const SERVICE_NAMES = new Map([
  [0x00, 'Infrared Thermometer'],
  [0x10, 'Accelerometer'],
  [0x20, 'Humidity Sensor'],
  [0x30, 'Magnetometer'],
  [0x40, 'Barometer'],
  [0x50, 'Gyroscope'],
  [0x70, 'Light Sensor'],
  [0x80, 'Movement Sensor'],
]);

export const UUID_NAMES: Readonly<Record<string, string>> = {
  ...Object.fromEntries(
    [...SERVICE_NAMES].flatMap(([id, service]) =>
      [service, 'Data', 'Configuration', 'Period', 'Period'].map((name, part) => [
        sensorTagUuid(id + part),
        name,
      ]),
    ),
  ),
  [sensorTagUuid(0x43)]: 'Calibration',
};

/** A sensor that is off, broken or not fitted gives all zeros. */
export function unlessBlank(convert: Convert): Convert {
  return (data) => {
    const readings = convert(data);
    return data.some((byte) => byte !== 0) ? readings : {};
  };
}

export function warmRead(id: number, intervalMs: number, decode: Convert): PeriodicStep {
  const uuid = sensorTagUuid(id);
  return { type: 'read_periodic', uuid, optional: true, intervalMs, warmUpMs: WARM_UP_MS, decode };
}

export function sensorSteps({ id, on, convert }: Sensor, intervalMs: number): Step[] {
  const config = { uuid: sensorTagUuid(id + 2), optional: true };
  return [
    { type: 'write_at_init', ...config, data: Buffer.from(on) },
    warmRead(id + 1, intervalMs, convert),
    { type: 'write_at_exit', ...config, data: Buffer.alloc(on.length) },
  ];
}

export function batteryStep(intervalMs: number): Step {
  const { uuid, decode } = batteryLevel;
  return { type: 'read_periodic', uuid, optional: true, intervalMs, decode };
}

/** `names` are those of the bits, lowest first. */
export function keysStep(names: readonly string[]): Step {
  const decode = (data: Buffer): Readings[] => [
    Object.fromEntries(names.map((name, bit) => [name, (data.readUInt8(0) & (1 << bit)) !== 0])),
  ];
  return { type: 'read_notify', serviceUuid: 'ffe0', uuid: 'ffe1', optional: true, decoder: () => decode };
}
