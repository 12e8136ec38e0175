import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import type { DeviceView } from '../../../src/devices/model/api-types';
import type { Plan, ServiceSummary } from '../../../src/devices/model/device';
import type { PlanChoices } from '../../../src/devices/model/plan-types';
import { useList } from '../context';
import {
  type Characteristic,
  type Draft,
  type Options,
  homeOf,
  instructionOf,
  isWrite,
  needsLike,
  newStep,
  slipOf,
  type Step,
  stepOf,
} from './draft';

import { whyImpossible } from './wording';

export interface DraftTools extends Draft {
  readonly plan: Plan;
  readonly isChanged: boolean;
  /** The key of the step that was added last. */
  readonly added: number;
  readonly faultOf: (step: Step) => string | undefined;
  readonly setProfile: (profile: string, options: Options) => void;
  readonly setStayConnected: (stayConnected: boolean) => void;
  readonly add: (service?: string, characteristic?: Characteristic) => void;
  readonly change: (key: number, fields: Partial<Step>) => void;
  readonly remove: (key: number) => void;
}

function draftOf({ plan, model, services }: DeviceView, { profiles }: PlanChoices): Draft {
  // Without a plan it starts from what approval would have given it.
  const suggested = profiles.find((profile) => model !== null && profile.models.includes(model))?.name;
  return {
    profile: (plan ? plan.profile : suggested) ?? '',
    options: plan?.options ?? {},
    stayConnected: plan?.stayConnected ?? false,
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
  const { source, drafts } = useList();
  const [first] = useState(() => draftOf(device, choices));
  // A slip on Back must not cost the work, but a draft of a plan that has since been changed is void.
  const [basis] = useState(() => JSON.stringify(device.plan));
  const kept = drafts.get(device.id);
  const [draft, setDraft] = useState(kept?.basis === basis ? kept.draft : first);
  useLayoutEffect(() => {
    if (draft !== first) drafts.set(device.id, { basis, draft });
  }, [draft]);
  const added = useRef(0);
  const { profile, options, stayConnected } = draft;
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
    added.current = Math.max(added.current, ...steps.map(({ key }) => key)) + 1;
    const step = newStep(added.current, service, characteristic);
    setSteps([...steps, step]);
    // Without an answer it stays hex, and the check of the whole plan tells why.
    if (characteristic && !isWrite(step)) preferStandard(step).catch(() => undefined);
  }

  /** A request on a characteristic that can give no answer only writes. */
  function changed(step: Step, fields: Partial<Step>): Step {
    const properties = inspected.get(step.home)?.properties;
    const isMute = properties && whyImpossible('request', properties, choices.instructionTypes) !== undefined;
    return { ...step, ...fields, ...(fields.type === 'request' && isMute && { answer: 'none' }) };
  }

  return {
    profile,
    options,
    steps,
    stayConnected,
    plan: {
      profile: profile || null,
      instructions: steps.map(instructionOf),
      ...(Object.keys(options).length > 0 && { options }),
      ...(stayConnected && { stayConnected }),
    },
    isChanged: draft !== first,
    added: added.current,
    faultOf(step) {
      const properties = inspected.get(step.home)?.properties;
      return (
        (properties && whyImpossible(needsLike(step), properties, choices.instructionTypes)) ?? slipOf(step)
      );
    },
    setProfile: (name, given) => setDraft({ ...draft, profile: name, options: given }),
    setStayConnected: (wanted) => setDraft({ ...draft, stayConnected: wanted }),
    add,
    change: (key, fields) => setSteps(steps.map((step) => (step.key === key ? changed(step, fields) : step))),
    remove: (key) => setSteps(steps.filter((step) => step.key !== key)),
  };
}
