// What the profiles of the Bluetooth SIG's services are made of. Layouts are those of its GATT Specification Supplement.
import type { Readings, Step } from '../model/steps';
import { intervalOption } from './options';
import { defineProfile, type Profile } from './profile';
import { round } from './units';

export interface StandardValue {
  readonly uuid: string;
  /** How its service offers it. */
  readonly type: 'read_once' | 'read_periodic' | 'read_notify';
  /** The readings that it can give. */
  readonly names: readonly string[];
  /** Its service must have it. */
  readonly mandatory?: boolean;
  readonly decode: (data: Buffer) => Readings;
}

export interface StandardService extends Pick<Profile, 'name' | 'label' | 'description'> {
  readonly uuid: string;
  readonly values: readonly StandardValue[];
  /** Only where a value is read periodically. */
  readonly intervalMs?: number;
}

interface Quantity {
  readonly size: number;
  readonly signed?: boolean;
  readonly unit?: number;
  /** Tells the raw values that stand for "not known". */
  readonly isUnknown?: (raw: number) => boolean;
}

export function quantity(uuid: string, name: string, layout: Quantity): StandardValue {
  const { size, signed, unit = 1, isUnknown } = layout;
  const decode = (data: Buffer): Readings => {
    if (data.length < size) throw new RangeError(`${name} needs ${size} bytes, and got ${data.length}`);
    const raw = signed ? data.readIntLE(0, size) : data.readUIntLE(0, size);
    return isUnknown?.(raw) ? {} : { [name]: round(raw * unit, 6) };
  };
  return { uuid, type: 'read_periodic', names: [name], decode };
}

export function standardProfile(service: StandardService): Profile {
  const { uuid: serviceUuid, values, intervalMs: initial, ...identity } = service;
  const steps = (intervalMs = 0): Step[] =>
    values.map(({ uuid, type, mandatory, decode }) => {
      const target = { uuid, serviceUuid, optional: !mandatory };
      if (type === 'read_notify') return { type, ...target, decoder: () => (data) => [decode(data)] };
      return type === 'read_once' ? { type, ...target, decode } : { type, ...target, decode, intervalMs };
    });
  const common = { ...identity, readings: values.flatMap(({ names }) => names) };
  return initial === undefined
    ? defineProfile({ ...common, options: {}, build: () => ({ steps: steps() }) })
    : defineProfile({
        ...common,
        options: { intervalMs: intervalOption(initial) },
        build: ({ intervalMs }) => ({ steps: steps(intervalMs) }),
      });
}
