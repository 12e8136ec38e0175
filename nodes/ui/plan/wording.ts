import { gattName, spellUuid } from '../../../src/ble/gatt/recognition/uuid-names';
import type { Instruction } from '../../../src/devices/model/device';
import type { InstructionChoice } from '../../../src/devices/model/plan-types';
import { isTimed } from './draft';

export function nameOfUuid(uuid: string, kind: 'Service' | 'Characteristic'): string {
  return gattName(uuid) ?? `${kind} ${spellUuid(uuid).slice(0, 8)}`;
}

/** `writeWithoutResponse` as "write without response". */
export function spellProperty(property: string): string {
  return property.replace(/[A-Z]/g, (letter) => ` ${letter.toLowerCase()}`);
}

/** Why a characteristic with these properties cannot take the step, and what it can take. */
export function whyImpossible(
  type: string,
  properties: readonly string[],
  types: readonly InstructionChoice[],
): string | undefined {
  const fits = ({ needs }: InstructionChoice): boolean => needs.some((need) => properties.includes(need));
  const chosen = types.find(({ name }) => name === type);
  if (!chosen || fits(chosen)) return undefined;
  const others = types.filter(fits).map(({ label }) => `“${label}”`);
  const cure =
    others.length > 0
      ? `Choose ${new Intl.ListFormat('en-GB', { type: 'disjunction' }).format(others)}.`
      : 'Remove this step.';
  return `This characteristic does not offer ${chosen.needs[0] ?? 'that'}. ${cure}`;
}

/** The gateway names places as a script would; the editor numbers its steps from 1. */
export function inEditorTerms(fault: string): string {
  return fault
    .replace(/^Invalid plan: | Correct the plan\.$/g, '')
    .replace(
      /(?:plan\.)?instructions\[(\d+)\](\.?)/g,
      (_all, index: string, dot: string) => `step ${Number(index) + 1}${dot && ': '}`,
    )
    .replace('plan.options.', 'the option ')
    .replace('characteristic_uuid', 'the UUID')
    .replace('interval_in_ms', 'the interval, in milliseconds,')
    .replace(/, in milliseconds, does nothing for \w+/, ' does nothing for this kind of step')
    .replace('the instruction request', 'a step “Request at an interval”')
    .replace('timeout_in_ms', 'the wait, in milliseconds,')
    .replace('write_uuid', 'the UUID to write to')
    .replace(/^./, (first) => first.toUpperCase());
}

export function describeInstruction(instruction: Instruction): string {
  const { type, characteristic_uuid, write_uuid, name, interval_in_ms } = instruction;
  const what = name ?? nameOfUuid(characteristic_uuid ?? write_uuid ?? '', 'Characteristic');
  const every = `every ${(interval_in_ms ?? 0) / 1000} s`;
  const sentence = {
    read_once: `Read ${what} once`,
    read_periodic: `Read ${what} ${every}`,
    read_notify: `Listen to ${what}`,
    request: `${characteristic_uuid === undefined ? 'Write to' : 'Request'} ${what} ${every}`,
    write_at_init: `Write to ${what} on connecting`,
    write_at_exit: `Write to ${what} on leaving`,
  }[type];
  const isInVain = interval_in_ms !== undefined && !isTimed(instruction);
  return isInVain ? `${sentence}. Its interval does nothing: use a request for that` : sentence;
}
