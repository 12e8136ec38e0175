// A device's decisions beside its record, and the translation of a change in either into a change of the other.
import { isDeepStrictEqual } from 'node:util';
import { z } from 'zod';
import { isAutomatic } from '../changes';
import type { DeviceRecord, Plan } from '../device';
import type { DeviceEdit } from '../edits';
import type { Protocol } from '../protocol';
import { BLANK, resolve, UNDECIDED, winner, type Decisions, type Field, type Values } from './decisions';
import { decisionsShape } from './messages';

/** The shared fields as the registry held them when both last agreed. What differs from it was changed here. */
type Mirror = Pick<DeviceRecord, 'status' | 'alias' | 'tags' | 'plan' | 'decidedAt'>;

export interface Entry {
  readonly protocol: string;
  readonly decisions: Decisions;
  readonly mirror: Mirror;
  /** The status was changed here, and an Azure hub has not been told. */
  readonly untold?: boolean;
  /** Hashes of the device's desired properties as last acted on. */
  readonly desired?: { readonly status: number; readonly details: number };
}

const BLANK_MIRROR: Mirror = { status: 'pending', alias: null, tags: [], plan: null, decidedAt: null };

export const entryShape: z.ZodType<Entry> = z.object({
  protocol: z.string(),
  decisions: decisionsShape,
  mirror: z.object({
    status: z.enum(['pending', 'approved', 'denied']),
    alias: z.string().nullable(),
    tags: z.array(z.string()),
    plan: z.custom<Plan>().nullable(),
    decidedAt: z.number().nullable(),
  }),
  untold: z.boolean().optional(),
  desired: z.object({ status: z.number(), details: z.number() }).optional(),
});

export function blankEntry(protocol: string): Entry {
  return { protocol, decisions: UNDECIDED, mirror: BLANK_MIRROR };
}

export function mirrorOf({ status, alias, tags, plan, decidedAt }: Mirror = BLANK_MIRROR): Mirror {
  return { status, alias, tags, plan, decidedAt };
}

/** What was changed on this gateway, if anything. */
export function localChanges(
  mirror: Mirror,
  device: DeviceRecord | undefined,
  wasForgotten: boolean,
  protocol: Protocol | undefined,
): Partial<Values> | undefined {
  const isGone = !isDeepStrictEqual(mirror, BLANK_MIRROR) && (!device || wasForgotten);
  const forgetting = isGone ? { ...BLANK, status: 'forgotten' as const } : undefined;
  if (!device) return forgetting;
  const before = isGone ? BLANK_MIRROR : mirror;
  const { status, alias, tags, plan } = device;
  // A plan that was only suggested is nobody's choice, and must not vie with one that is.
  const chosenPlan = isDeepStrictEqual(plan, protocol?.suggestPlan(device)) ? null : plan;
  const changes = {
    ...forgetting,
    ...((status !== before.status || device.decidedAt !== before.decidedAt) && { status }),
    ...(alias !== before.alias && { alias }),
    ...(!isDeepStrictEqual(tags, before.tags) && { tags }),
    ...(!isDeepStrictEqual(plan, before.plan) && (chosenPlan ?? before.plan) && { plan: chosenPlan }),
  };
  return Object.keys(changes).length > 0 ? changes : undefined;
}

/** What the registry must do to follow the decisions. */
export interface Consequence {
  readonly edit: DeviceEdit | 'forget';
  readonly by: string;
  readonly at: number;
  readonly mirror: Mirror;
}

function isByRule(decisions: Decisions): boolean {
  return isAutomatic(winner(decisions, 'status')?.by ?? null);
}

/** `parsePlan` gives `undefined` for a plan that this gateway cannot run; the device then keeps the one it has. */
export function consequenceOf(
  before: Entry,
  after: Decisions,
  parsePlan: (plan: object) => Plan | undefined,
): Consequence | undefined {
  const [old, wanted, { mirror }] = [resolve(before.decisions), resolve(after), before];
  const status = wanted.status === 'forgotten' ? 'pending' : wanted.status;
  // A person who agrees with a rule has decided too, and a changed rule must leave that alone.
  const isConfirmed = isByRule(before.decisions) && !isByRule(after);
  const differs = (field: Field): boolean =>
    !isDeepStrictEqual(old[field], wanted[field]) ||
    (field === 'status' && (isConfirmed || status !== mirror.status));
  const cause = (['status', 'plan', 'alias', 'tags'] as const).find(differs);
  if (!cause) return undefined;
  const { gateway, at } = winner(after, cause) ?? { gateway: 'unknown', at: 0 };
  const by = `gateway:${gateway}`;
  if (isDeepStrictEqual(wanted, { ...BLANK, status: 'forgotten' }))
    return { edit: 'forget', by, at, mirror: BLANK_MIRROR };

  const plan = differs('plan') ? wanted.plan && parsePlan(wanted.plan) : undefined;
  const edit = {
    ...(differs('status') && { status }),
    ...(differs('alias') && { alias: wanted.alias }),
    ...(differs('tags') && { tags: wanted.tags }),
    ...(plan !== undefined && { plan }),
  };
  const decidedAt = differs('status') ? (status === 'pending' ? null : at) : mirror.decidedAt;
  return { edit, by, at, mirror: { ...mirror, ...edit, decidedAt } };
}
