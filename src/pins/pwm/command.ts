import { isObject } from '../../base/values';
import { invalidPayload, numberWithin } from '../model/payload';
import { COLOUR_FORMS, colourIn, hexOf } from './colour';
import { MAX_HERTZ, MIN_HERTZ } from './limits';

/** How a node's payloads map to the duties of its pins, each from 0 to 1, and back. */
export interface PwmMode {
  readonly expected: string;
  readonly parse: (payload: unknown) => readonly number[] | undefined;
  readonly format: (duties: readonly number[]) => number | string;
}

export const SINGLE: PwmMode = {
  expected: 'a duty from 0 to 100 percent, on, off, or { "duty": 25, "frequency": 200 }',
  parse(payload) {
    const word = typeof payload === 'string' ? payload.trim().toLowerCase() : payload;
    if (word === true || word === 'on') return [1];
    if (word === false || word === 'off') return [0];
    const percent = numberWithin(typeof word === 'string' ? word.replace(/%$/, '') : word, 0, 100);
    return percent === undefined ? undefined : [percent / 100];
  },
  format: ([duty = 0]) => Math.round(duty * 1e8) / 1e6,
};

export const RGB: PwmMode = {
  expected: COLOUR_FORMS,
  parse: (payload) => colourIn(payload)?.map((part) => part / 255),
  format: (duties) => hexOf(duties.map((duty) => Math.round(duty * 255))),
};

/** What is left out stays as it is. */
export interface PwmCommand {
  readonly duties?: readonly number[] | undefined;
  readonly hertz?: number | undefined;
}

export function parsePwmCommand(mode: PwmMode, payload: unknown, frequency: unknown): PwmCommand {
  const fields = mode === SINGLE && isObject(payload) ? payload : {};
  const wanted = fields.frequency ?? frequency ?? undefined;
  const hertz = numberWithin(wanted, MIN_HERTZ, MAX_HERTZ);
  if (wanted !== undefined && hertz === undefined) {
    throw invalidPayload(wanted, `a frequency from ${MIN_HERTZ} to ${MAX_HERTZ} Hz`);
  }
  const value = fields.duty !== undefined || fields.frequency !== undefined ? fields.duty : payload;
  if (value === undefined && hertz !== undefined) return { hertz };
  const duties = mode.parse(value);
  if (!duties) throw invalidPayload(value, mode.expected);
  return { duties, hertz };
}
