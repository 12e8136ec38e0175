import type { OptionField } from '../../../src/devices/model/plan-types';
import { countOf } from '../wording';

const SPANS = [
  ['day', 86_400_000],
  ['hour', 3_600_000],
  ['minute', 60_000],
] as const;

function spellDuration(ms: number): string {
  const [unit, size] = SPANS.find(([, each]) => ms >= each && ms % each === 0) ?? ['second', 1000];
  return countOf(ms / size, unit);
}

/** Gives limits in milliseconds as times, and calls a profile's options as their fields are labelled. */
export function withPlainLimits(fault: string, options: readonly OptionField[]): string {
  return fault
    .replace(
      /(_in_ms|Ms) must be a whole number from (\d+) to (\d+)/,
      (_all, ending: string, least: string, most: string) =>
        `${ending} must be from ${spellDuration(Number(least))} to ${spellDuration(Number(most))}`,
    )
    .replace('interval_in_ms must be from', 'the time between reads must be from')
    .replace('timeout_in_ms must be from', 'the wait must be from')
    .replace(/plan\.options\.(\w+)/, (all, name: string) => {
      const field = options.find((each) => each.name === name);
      return field ? `“${field.label}”` : all;
    });
}
