// What battery monitors have in common.
import type { Readings } from '../../model/steps';
import { round } from './units';

export const DEFAULT_INTERVAL_MS = 60_000;
export const MOST_CELLS = 32;
export const MOST_PROBES = 8;

const probeName = (index: number): string => (index === 0 ? 'temperature' : `temperature_${index + 1}`);
const cellName = (index: number): string => `cellVoltage_${index + 1}`;
const indices = (length: number): number[] => Array.from({ length }, (_, index) => index);

export const READINGS = [
  ...['voltage', 'current', 'power', 'battery', 'remainingCapacity', 'cycles', 'problem'],
  ...['chargeEnabled', 'dischargeEnabled'],
  ...indices(MOST_PROBES).map(probeName),
  ...indices(MOST_CELLS).map(cellName),
];

export function load(voltage: number, current: number): Readings {
  return { voltage, current, power: round(voltage * current) };
}

/** From 16-bit millivolts, high byte first. */
export function cellVoltages(data: Buffer, count: number): Readings {
  const cells = indices(Math.min(count, MOST_CELLS));
  return Object.fromEntries(cells.map((cell) => [cellName(cell), data.readUInt16BE(2 * cell) / 1000]));
}

export function temperatures(data: Buffer, count: number, toCelsius: (raw: number) => number): Readings {
  const probes = indices(Math.min(count, MOST_PROBES));
  return Object.fromEntries(
    probes.map((probe) => [probeName(probe), toCelsius(data.readUInt16BE(2 * probe))]),
  );
}
