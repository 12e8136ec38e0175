import type { Choice, ProfileChoice } from '../../../../devices/model/plan-types';
import { fields, parsePart } from '../../model/fields';
import type { Program, Readings } from '../../model/steps';
import type { DeviceModel } from './device-model';
import type { Option } from './options';

type Work = Omit<Program, 'format'>;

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

/** A service that the Bluetooth SIG defines. */
export interface StandardService {
  readonly uuid: string;
  readonly values: readonly StandardValue[];
  /** Only where a value is read periodically. */
  readonly intervalMs?: number;
}

/** Ready-made steps for a kind of device. Its `name` is what plans call it, and the `msg.format` of its readings. */
export interface Profile extends Omit<ProfileChoice, 'model' | 'models' | 'commands'> {
  /** The names in its payloads, which listed instructions do not overwrite. */
  readonly readings: readonly string[];
  /** The models that get it on approval. */
  readonly models: readonly DeviceModel[];
  /** The buttons in a device's details, each with what it gives to `send`. */
  readonly commands?: readonly (Choice & { readonly payload: unknown })[];
  /** A device of no known model gets it on approval, if its services fit the steps. */
  readonly suitsUnknown?: boolean;
  /** Names for its services and characteristics, beyond the standard ones. */
  readonly uuidNames?: Readonly<Record<string, string>>;
  /** The service that it reads, whose values any plan can decode as `standard`. */
  readonly standard?: StandardService;
  /** Checks a plan's `options`, and adds no defaults: a stored plan holds only what its user chose. */
  parseOptions(given: unknown): Record<string, unknown>;
  build(options: unknown): Work;
}

interface Definition<Options> extends Omit<Profile, 'models' | 'options' | 'parseOptions' | 'build'> {
  readonly models?: readonly DeviceModel[];
  readonly options: { readonly [Name in keyof Options]: Option<Options[Name]> };
  readonly build: (options: Options) => Work;
}

export function defineProfile<Options>({
  options,
  build,
  models = [],
  ...identity
}: Definition<Options>): Profile {
  const listed = Object.entries<Option<unknown>>(options);
  const schema = fields(Object.fromEntries(listed.map(([name, option]) => [name, option.schema.optional()])));
  const defaults = Object.fromEntries(listed.map(([name, option]) => [name, option.default]));
  const parseOptions = (given: unknown): Record<string, unknown> =>
    parsePart(schema, given ?? {}, 'plan.options');
  return {
    ...identity,
    models,
    options: listed.map(([name, option]) => option.field(name)),
    parseOptions,
    build: (given) => build({ ...defaults, ...parseOptions(given) } as Options),
  };
}
