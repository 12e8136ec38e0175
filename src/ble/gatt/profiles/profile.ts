import type { z } from 'zod';
import { parsePart } from '../fields';
import type { Step } from '../steps';

/** Ready-made steps for a kind of device. */
export interface Profile {
  /** What plans call it, and the `msg.format` of its readings. */
  readonly name: string;
  /** The model that gets it on approval. */
  readonly model?: string;
  /** The names in its payloads, which listed instructions do not overwrite. */
  readonly readings: readonly string[];
  /** Checks a plan's `options`; throws an `EdgeError` that names the fault. */
  configure(options: unknown): { options: Record<string, unknown>; steps: readonly Step[] };
}

interface Definition<Options> extends Omit<Profile, 'configure'> {
  /** Leaves defaults to `steps`, so that a stored plan holds only what its user chose. */
  readonly options: z.ZodType<Options>;
  readonly steps: (options: Options) => readonly Step[];
}

export function defineProfile<Options extends Record<string, unknown>>({
  options: schema,
  steps,
  ...identity
}: Definition<Options>): Profile {
  return {
    ...identity,
    configure(given) {
      const options = parsePart(schema, given ?? {}, 'plan.options');
      return { options, steps: steps(options) };
    },
  };
}
