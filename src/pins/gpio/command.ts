import { opposite, type Level } from '../model/board';
import { invalidPayload, numberWithin } from '../model/payload';

/** `on` and `off` follow active-low; `high` and `low` name the voltage. */
export type State = 'on' | 'off' | 'high' | 'low';

export interface Command {
  readonly state: State | 'toggle';
  /** After this long the pin goes to the opposite level. */
  readonly pulseMs?: number;
}

export const LONGEST_PULSE_MS = 86_400_000;

const WORDS: ReadonlyMap<string, Command['state']> = new Map([
  ['1', 'on'],
  ['true', 'on'],
  ['on', 'on'],
  ['0', 'off'],
  ['false', 'off'],
  ['off', 'off'],
  ['high', 'high'],
  ['low', 'low'],
  ['toggle', 'toggle'],
]);

export function stateIn(value: unknown): Command['state'] | undefined {
  const isPlain = typeof value === 'string' || typeof value === 'number' || typeof value === 'boolean';
  return isPlain ? WORDS.get(String(value).trim().toLowerCase()) : undefined;
}

export function parseCommand(payload: unknown, pulse: unknown): Command {
  const state = stateIn(payload);
  if (!state) throw invalidPayload(payload, '0, 1, true, false, on, off, high, low or toggle');
  if (pulse === undefined || pulse === null) return { state };
  const pulseMs = numberWithin(pulse, 0, LONGEST_PULSE_MS);
  if (pulseMs === undefined) throw invalidPayload(pulse, `a msg.pulseMs from 0 to ${LONGEST_PULSE_MS}`);
  return { state, pulseMs };
}

/** Converts between a level and what a flow sees, in either direction. */
export const inverted = (level: Level, activeLow: boolean): Level => (activeLow ? opposite(level) : level);

export function levelFor(state: State, activeLow: boolean): Level {
  if (state === 'high' || state === 'low') return state === 'high' ? 1 : 0;
  return inverted(state === 'on' ? 1 : 0, activeLow);
}
