// What the profiles of the Bluetooth SIG's services are made of. Layouts are those of its GATT Specification Supplement.
import type { Program, Readings, Step } from '../../model/steps';
import { intervalOption } from './options';
import { defineProfile, type Profile, type StandardService, type StandardValue } from './profile';
import { round } from './units';

type Definition = StandardService &
  Pick<Profile, 'name' | 'label' | 'description' | 'suitsUnknown' | 'uuidNames'> &
  Pick<Program, 'sleeps'>;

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

/** Many profiles read it beside their own values. */
export const batteryLevel = quantity('2a19', 'battery', { size: 1, isUnknown: (raw) => raw > 100 });

export function standardProfile(service: Definition): Profile {
  const { uuid: serviceUuid, values, intervalMs: initial, sleeps, ...identity } = service;
  const steps = (intervalMs = 0): Step[] =>
    values.map(({ uuid, type, mandatory, decode }) => {
      const target = { uuid, serviceUuid, optional: !mandatory };
      if (type === 'read_notify') return { type, ...target, decoder: () => (data) => [decode(data)] };
      return type === 'read_once' ? { type, ...target, decode } : { type, ...target, decode, intervalMs };
    });
  const common = { ...identity, standard: service, readings: values.flatMap(({ names }) => names) };
  return initial === undefined
    ? defineProfile({
        ...common,
        options: {},
        build: () => ({ steps: steps(), sleeps, stayConnected: sleeps }),
      })
    : defineProfile({
        ...common,
        options: { intervalMs: intervalOption(initial) },
        build: ({ intervalMs }) => ({ steps: steps(intervalMs) }),
      });
}
