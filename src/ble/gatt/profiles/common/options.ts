// A profile's options, each described once: for the check of a plan, and for the form that edits it.
import { z } from 'zod';
import type { Choice, OptionField } from '../../../../devices/model/plan-types';
import { INTERVAL_MS, uuidField, wholeNumber } from '../../model/fields';

export interface Option<T> {
  readonly schema: z.ZodType<T>;
  readonly default: T;
  field(name: string): OptionField;
}

export function integerOption(
  label: string,
  initial: number,
  range: { min: number; max: number; unit: string },
): Option<number> {
  return {
    schema: wholeNumber(range.min, range.max),
    default: initial,
    field: (name) => ({ name, label, kind: 'integer', default: initial, ...range }),
  };
}

export function intervalOption(initial: number): Option<number> {
  return integerOption('Read every', initial, { ...INTERVAL_MS, unit: 'ms' });
}

export function textOption(label: string, initial: string, schema: z.ZodType<string>): Option<string> {
  return { schema, default: initial, field: (name) => ({ name, label, kind: 'text', default: initial }) };
}

export function uuidOption(label: string, initial: string): Option<string> {
  return {
    schema: uuidField,
    default: initial,
    field: (name) => ({ name, label, kind: 'uuid', default: initial }),
  };
}

function choicesOf(labels: Readonly<Record<string, string>>): Choice[] {
  return Object.entries(labels).map(([name, label]) => ({ name, label }));
}

export function choiceOption<T extends string>(
  label: string,
  initial: NoInfer<T>,
  labels: Readonly<Record<T, string>>,
): Option<T> {
  const names = Object.keys(labels) as T[];
  return {
    schema: z.literal(names, { error: `must be one of ${names.join(', ')}` }),
    default: initial,
    field: (name) => ({ name, label, kind: 'choice', default: initial, choices: choicesOf(labels) }),
  };
}

/** Which of a device's parts to use; by default all. */
export function sensorsOption<T extends string>(labels: Readonly<Record<T, string>>): Option<readonly T[]> {
  const names = Object.keys(labels) as T[];
  const error = `must be a list of one or more of ${names.join(', ')}`;
  return {
    schema: z.array(z.literal(names, { error }), { error }).min(1, error).max(names.length, error),
    default: names,
    field: (name) => ({
      name,
      label: 'Sensors',
      kind: 'choices',
      default: names,
      choices: choicesOf(labels),
    }),
  };
}
