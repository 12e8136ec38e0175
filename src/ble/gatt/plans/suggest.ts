// The plan that a device gets on approval.
import type { DeviceRecord, Instruction, Plan, ServiceSummary } from '../../../devices/model/device';
import { NEEDS, planFaults } from './feasibility';
import { broadcasts, identify, isSerialPort } from '../recognition/models';
import { findStandardValue } from '../recognition/standard-values';
import { MAX_INSTRUCTIONS } from './plan';
import { PROFILES } from '../profiles';
import { compile } from './program';
import type { Step } from '../model/steps';

/** The profiles for a device of no known model. A serial port says least about what it is for, and comes last. */
const FOR_UNKNOWN = PROFILES.filter(({ suitsUnknown }) => suitsUnknown)
  .sort((a, b) => Number(a.models.some(isSerialPort)) - Number(b.models.some(isSerialPort)))
  .map(({ name }) => name);
const POLL_MS = 10_000;

const bare = (profile: string | null): Plan => ({ profile, instructions: [] });

function planOfModel(model: string | null): Plan | undefined {
  const profile = PROFILES.find(({ models }) => models.some((each) => each.model === model));
  return profile && bare(profile.name);
}

/** Takes a value in the way its service defines, or else in any way that the device allows. */
function instructionFor(
  service_uuid: string,
  { uuid, properties }: ServiceSummary['characteristics'][number],
): Instruction | undefined {
  const standard = findStandardValue(uuid);
  if (!standard) return undefined;
  const type = ([standard.value.type, 'read_notify', 'read_periodic'] as const).find((each) =>
    NEEDS[each].properties.some((property) => properties.includes(property)),
  );
  const interval = type === 'read_periodic' && { interval_in_ms: standard.service.intervalMs ?? POLL_MS };
  return type && { type, characteristic_uuid: uuid, service_uuid, ...interval, decode: 'standard' };
}

function standardInstructions(services: readonly ServiceSummary[], covered: readonly Step[]): Instruction[] {
  const seen = new Set(covered.map(({ serviceUuid, uuid }) => `${serviceUuid ?? ''} ${uuid}`));
  const instructions: Instruction[] = [];
  for (const service of services) {
    for (const characteristic of service.characteristics) {
      const place = `${service.uuid} ${characteristic.uuid}`;
      const instruction = seen.has(place) ? undefined : instructionFor(service.uuid, characteristic);
      if (instruction) instructions.push(instruction);
      seen.add(place);
    }
  }
  return instructions.slice(0, MAX_INSTRUCTIONS);
}

export function suggestPlan({ model, services }: DeviceRecord): Plan | undefined {
  if (services === null) return planOfModel(model);
  const identified = planOfModel(identify(services, model)?.model ?? null);
  if (identified) return identified;
  const fitting = [planOfModel(model), ...(broadcasts(model) ? [] : FOR_UNKNOWN.map(bare))].find(
    (plan) => plan && planFaults(plan, services).length === 0,
  );
  if (broadcasts(model)) return fitting;
  // The profile of a whole product has all that is worth reading.
  if (fitting?.profile && !FOR_UNKNOWN.includes(fitting.profile)) return fitting;
  const plan = fitting ?? bare(null);
  const instructions = standardInstructions(services, compile(plan).steps);
  return fitting || instructions.length > 0 ? { ...plan, instructions } : undefined;
}
