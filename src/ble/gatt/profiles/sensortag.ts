// What the two SensorTags have in common.
import { sensorTagUuid } from '../../models';
import type { PeriodicStep, Readings, Step } from '../model/steps';
import { batteryLevel } from './battery';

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
