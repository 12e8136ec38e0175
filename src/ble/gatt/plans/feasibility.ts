// Holds a plan against a device's services.
import type { InstructionType, Plan, ServiceSummary } from '../../../devices/model/device';
import { compile } from './program';
import type { Step, Target } from '../model/steps';
import { gattName, spellUuid } from '../recognition/uuid-names';

interface Ability {
  /** Any one will do. */
  readonly properties: readonly string[];
  readonly lack: string;
}

const READ: Ability = { properties: ['read'], lack: 'cannot be read' };
const WRITE: Ability = { properties: ['write', 'writeWithoutResponse'], lack: 'cannot be written' };
const NOTIFY: Ability = { properties: ['notify', 'indicate'], lack: 'sends no notifications' };

export const NEEDS: Readonly<Record<InstructionType, Ability>> = {
  read_once: READ,
  read_periodic: READ,
  read_notify: NOTIFY,
  write_at_init: WRITE,
  write_at_exit: WRITE,
};

function propertiesOf(services: readonly ServiceSummary[], target: Target): readonly string[] | undefined {
  return services
    .filter(({ uuid }) => uuid === (target.serviceUuid ?? uuid))
    .flatMap(({ characteristics }) => characteristics)
    .find(({ uuid }) => uuid === target.uuid)?.properties;
}

function describe({ uuid, serviceUuid }: Target): string {
  const name = gattName(uuid);
  const place = serviceUuid === undefined ? '' : ` in the service ${spellUuid(serviceUuid)}`;
  return `characteristic ${spellUuid(uuid)}${name === undefined ? '' : ` (${name})`}${place}`;
}

function abilitiesOf(step: Step): Ability[] {
  return step.type === 'read_periodic' && step.createExchange ? [WRITE, NOTIFY] : [NEEDS[step.type]];
}

export function planFaults(plan: Plan, services: readonly ServiceSummary[] | null): string[] {
  if (services === null) return [];
  const own = compile({ ...plan, instructions: [] }).steps;
  if (own.length > 0 && own.every((step) => !propertiesOf(services, step))) {
    const others = planFaults({ profile: null, instructions: plan.instructions }, services);
    return [`The device has none of the characteristics of the profile ${plan.profile ?? ''}.`, ...others];
  }
  const faultsOf = (target: Target & { optional?: boolean }, abilities: Ability[]): string[] => {
    const has = propertiesOf(services, target);
    if (!has) return target.optional ? [] : [`The device has no ${describe(target)}.`];
    return abilities
      .filter(({ properties }) => !properties.some((property) => has.includes(property)))
      .map(({ lack }) => `The ${describe(target)} ${lack}.`);
  };
  const { steps, sendsTo } = compile(plan);
  const faults = steps.flatMap((step) => faultsOf(step, abilitiesOf(step)));
  return [...new Set([...faults, ...(sendsTo ? faultsOf(sendsTo, [WRITE]) : [])])];
}
