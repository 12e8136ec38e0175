// What the gateway's health means for the list.
import type { DeviceView } from '../../src/devices/model/api-types';
import type { HealthPart } from '../../src/devices/model/health-types';
import type { FeedState } from './feed';
import type { LightState } from './parts/light';

export function partsOf({ overview }: FeedState): readonly HealthPart[] {
  return overview?.health?.parts ?? [];
}

/** That of the worst. */
export function lightOf(parts: readonly HealthPart[]): LightState {
  if (parts.some(({ severity }) => severity === 'fault')) return 'fault';
  return parts.some(({ severity }) => severity === 'notice') ? 'notice' : 'good';
}

/** Whether there are radios, and none of them works. */
export function isDeaf(state: FeedState): boolean {
  const radios = partsOf(state).filter(({ kind }) => kind === 'radio');
  return radios.length > 0 && radios.every(({ ok }) => !ok);
}

/** The simulator's devices, once the gateway has only real radios. */
export function leftOverDevices(state: FeedState): DeviceView[] {
  const radios = partsOf(state).filter(({ kind }) => kind === 'radio');
  if (radios.length === 0 || radios.some(({ simulated }) => simulated)) return [];
  return [...state.devices.values()].filter(({ simulated }) => simulated);
}
