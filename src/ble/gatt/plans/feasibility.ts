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
const ANSWER: Ability = {
  properties: [...NOTIFY.properties, ...READ.properties],
  lack: 'neither notifies nor can be read',
};

export const NEEDS: Readonly<Record<InstructionType, Ability>> = {
  read_once: READ,
  read_periodic: READ,
  read_notify: NOTIFY,
  write_at_init: WRITE,
  write_at_exit: WRITE,
  request: ANSWER,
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

type Need = readonly [target: Target & { optional?: boolean }, ability: Ability];

function needsOf(step: Step): Need[] {
  if (step.type === 'write_periodic') return [[step, WRITE]];
  if (step.type !== 'request') return [[step, NEEDS[step.type]]];
  const answer: Need = [step, step.readsAnswer ? READ : ANSWER];
  return step.writeTo ? [[{ ...step.writeTo, optional: step.optional }, WRITE], answer] : [answer];
}

export function planFaults(plan: Plan, services: readonly ServiceSummary[] | null): string[] {
  if (services === null) return [];
  const own = compile({ ...plan, instructions: [] }).steps;
  if (own.length > 0 && own.every((step) => !propertiesOf(services, step))) {
    const others = planFaults({ profile: null, instructions: plan.instructions }, services);
    return [`The device has none of the characteristics of the profile ${plan.profile ?? ''}.`, ...others];
  }
  const faultsOf = ([target, { properties, lack }]: Need): string[] => {
    const has = propertiesOf(services, target);
    if (!has) return target.optional ? [] : [`The device has no ${describe(target)}.`];
    return properties.some((property) => has.includes(property)) ? [] : [`The ${describe(target)} ${lack}.`];
  };
  const { steps, sendsTo } = compile(plan);
  const needs = [...steps.flatMap(needsOf), ...(sendsTo ? [[sendsTo, WRITE] as const] : [])];
  return [...new Set(needs.flatMap(faultsOf))];
}
