// What Xiaomi's thermometers have in common with the firmware that they come with.
import { exchanges } from '../../model/frames';
import type { Readings, RequestStep } from '../../model/steps';
import { atMost, known } from './units';

export const xiaomiUuid = (id: string): string => `ebe0cc${id}7a0a4b0c8a1a6ff2997da3a6`;

export const SERVICE = xiaomiUuid('b0');
export const CLIMATE = xiaomiUuid('c1');
export const DEFAULT_INTERVAL_MS = 10 * 60_000;
export const UUID_NAMES = { [SERVICE]: 'Xiaomi Thermometer', [CLIMATE]: 'Temperature and Humidity' };

export function climate(data: Buffer): Readings {
  return known({ temperature: data.readInt16LE(0) / 100, humidity: atMost(data.readUInt8(2), 100) });
}

/** They notify every few seconds while connected, which drains a coin cell. One value is enough. */
export function oneNotification(intervalMs: number, decode: (data: Buffer) => Readings): RequestStep {
  return { type: 'request', uuid: CLIMATE, intervalMs, createExchange: exchanges(undefined), decode };
}
