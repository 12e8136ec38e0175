import { useRef, useState } from 'preact/hooks';
import type { DeviceView } from '../../../src/devices/api-types';
import type { Plan, ServiceSummary } from '../../../src/devices/device';
import type { PlanChoices } from '../../../src/devices/plan-types';
import { useList } from '../context';
import {
  type Characteristic,
  homeOf,
  instructionOf,
  isWrite,
  newStep,
  slipOf,
  type Step,
  stepOf,
} from './draft';
import type { Options } from './profile-fields';
import { whyImpossible } from './wording';

interface Draft {
  /** Blank for none. */
  readonly profile: string;
  readonly options: Options;
  readonly steps: readonly Step[];
}

export interface DraftTools extends Draft {
  readonly plan: Plan;
  readonly isChanged: boolean;
  /** The key of the step that was added last. */
  readonly added: number;
  readonly faultOf: (step: Step) => string | undefined;
  readonly setProfile: (profile: string, options: Options) => void;
  readonly add: (service?: string, characteristic?: Characteristic) => void;
  readonly change: (key: number, fields: Partial<Step>) => void;
  readonly remove: (key: number) => void;
}

function draftOf({ plan, model, services }: DeviceView, { profiles }: PlanChoices): Draft {
  // Without a plan it starts from what approval would have given it.
  const suggested = profiles.find((profile) => model !== null && profile.model === model)?.name;
  return {
    profile: (plan ? plan.profile : suggested) ?? '',
    options: plan?.options ?? {},
    steps: (plan?.instructions ?? []).map((instruction, index) =>
      stepOf(instruction, -1 - index, services ?? []),
    ),
  };
}

function characteristicsOf(services: readonly ServiceSummary[]): Map<string | undefined, Characteristic> {
  return new Map(
    services.flatMap(({ uuid, characteristics }) =>
      characteristics.map((each) => [homeOf(uuid, each.uuid), each]),
    ),
  );
}

export function useDraft(device: DeviceView, choices: PlanChoices): DraftTools {
  const { source } = useList();
  const [first] = useState(() => draftOf(device, choices));
  const [draft, setDraft] = useState(first);
  const added = useRef(0);
  const { profile, options } = draft;
  const inspected = characteristicsOf(device.services ?? []);
  // A new inspection may have taken a step's characteristic away, and the step must stay in sight.
  const steps = draft.steps.map((step) => (inspected.has(step.home) ? step : { ...step, home: undefined }));
  const setSteps = (next: readonly Step[]): void => setDraft({ ...draft, steps: next });

  /** Only the gateway knows which characteristics the standard defines, and it accepts that decoder for no other. */
  async function preferStandard(step: Step): Promise<void> {
    const standard = { ...step, decode: 'standard' };
    const { faults } = await source.checkPlan(device.id, {
      profile: null,
      instructions: [instructionOf(standard)],
    });
    if (faults.length > 0) return;
    setDraft((latest) => ({
      ...latest,
      steps: latest.steps.map((each) => (each === step ? standard : each)),
    }));
  }

  function add(service?: string, characteristic?: Characteristic): void {
    const step = newStep(++added.current, service, characteristic);
    setSteps([...steps, step]);
    // Without an answer it stays hex, and the check of the whole plan tells why.
    if (characteristic && !isWrite(step)) preferStandard(step).catch(() => undefined);
  }

  return {
    profile,
    options,
    steps,
    plan: {
      profile: profile || null,
      instructions: steps.map(instructionOf),
      ...(Object.keys(options).length > 0 && { options }),
    },
    isChanged: draft !== first,
    added: added.current,
    faultOf(step) {
      const properties = inspected.get(step.home)?.properties;
      return (properties && whyImpossible(step.type, properties, choices.instructionTypes)) ?? slipOf(step);
    },
    setProfile: (name, given) => setDraft({ ...draft, profile: name, options: given }),
    add,
    change: (key, fields) =>
      setSteps(steps.map((step) => (step.key === key ? { ...step, ...fields } : step))),
    remove: (key) => setSteps(steps.filter((step) => step.key !== key)),
  };
}
