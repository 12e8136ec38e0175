import type { ProfileChoice } from '../../../devices/model/plan-types';
import { fields, parsePart } from '../model/fields';
import type { Program } from '../model/steps';
import type { Option } from './options';

type Work = Omit<Program, 'format'>;

/** Ready-made steps for a kind of device. Its `name` is what plans call it, and the `msg.format` of its readings. */
export interface Profile extends ProfileChoice {
  /** The names in its payloads, which listed instructions do not overwrite. */
  readonly readings: readonly string[];
  /** Checks a plan's `options`, and adds no defaults: a stored plan holds only what its user chose. */
  parseOptions(given: unknown): Record<string, unknown>;
  build(options: unknown): Work;
}

interface Definition<Options> extends Pick<Profile, 'name' | 'label' | 'description' | 'readings'> {
  readonly model?: string;
  readonly options: { readonly [Name in keyof Options]: Option<Options[Name]> };
  readonly build: (options: Options) => Work;
}

export function defineProfile<Options>({ options, build, model, ...identity }: Definition<Options>): Profile {
  const listed = Object.entries<Option<unknown>>(options);
  const schema = fields(Object.fromEntries(listed.map(([name, option]) => [name, option.schema.optional()])));
  const defaults = Object.fromEntries(listed.map(([name, option]) => [name, option.default]));
  const parseOptions = (given: unknown): Record<string, unknown> =>
    parsePart(schema, given ?? {}, 'plan.options');
  return {
    ...identity,
    model: model ?? null,
    options: listed.map(([name, option]) => option.field(name)),
    parseOptions,
    build: (given) => build({ ...defaults, ...parseOptions(given) } as Options),
  };
}
