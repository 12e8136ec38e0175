// A device's decisions beside its record, and the translation of a change in either into a change of the other.
import { isDeepStrictEqual } from 'node:util';
import { z } from 'zod';
import { isAutomatic, type Change } from '../../store/changes';
import { STATUSES, type DeviceRecord, type Plan } from '../../model/device';
import type { Protocol } from '../../model/protocol';
import {
  FIELDS,
  FORGOTTEN,
  resolve,
  UNDECIDED,
  winner,
  type Decisions,
  type Field,
  type Values,
} from '../protocol/decisions';
import { decisionsShape } from '../protocol/messages';

/** The shared fields as the registry held them when both last agreed. What differs from it was changed here. */
type Mirror = Pick<DeviceRecord, 'status' | 'alias' | 'tags' | 'plan' | 'decidedAt'>;

export interface Entry {
  readonly protocol: string;
  readonly decisions: Decisions;
  readonly mirror: Mirror;
  /** The status was changed here, and an Azure hub has not been told. */
  readonly untold?: boolean;
  /** The site's plan was refused here, perhaps by a pack that has been updated since. */
  readonly owesPlan?: boolean;
  /** Hashes of the device's desired properties as last acted on. */
  readonly desired?: { readonly status: number; readonly details: number };
}

const BLANK_MIRROR: Mirror = { status: 'pending', alias: null, tags: [], plan: null, decidedAt: null };

export const entryShape: z.ZodType<Entry> = z.object({
  protocol: z.string(),
  decisions: decisionsShape,
  mirror: z.object({
    status: z.enum(STATUSES),
    alias: z.string().nullable(),
    tags: z.array(z.string()),
    plan: z.custom<Plan>().nullable(),
    decidedAt: z.number().nullable(),
  }),
  untold: z.boolean().optional(),
  owesPlan: z.boolean().optional(),
  desired: z.object({ status: z.number(), details: z.number() }).optional(),
});

export function blankEntry(protocol: string): Entry {
  return { protocol, decisions: UNDECIDED, mirror: BLANK_MIRROR, owesPlan: undefined };
}

/** Who has changed a device here since its entry was last written. */
export interface Authors {
  by?: string;
  forgottenBy?: string;
}

type Writer = (decisions: Decisions, values: Partial<Values>, by: string) => Decisions;

function editsOf(before: Mirror, device: DeviceRecord, protocol: Protocol | undefined): Partial<Values> {
  const { status, alias, tags, plan } = device;
  const edits = {
    ...((status !== before.status || device.decidedAt !== before.decidedAt) && { status }),
    ...(alias !== before.alias && { alias }),
    ...(!isDeepStrictEqual(tags, before.tags) && { tags }),
  };
  if (isDeepStrictEqual(plan, before.plan)) return edits;
  // A plan that was only suggested is nobody's choice, and must not vie with one that is.
  const chosen = isDeepStrictEqual(plan, protocol?.suggestPlan(device)) ? null : plan;
  return (chosen ?? before.plan) ? { ...edits, plan: chosen } : edits;
}

/** Writes down what was changed on this gateway. */
export function withLocalChanges(
  entry: Entry,
  device: DeviceRecord | undefined,
  { by, forgottenBy }: Authors,
  protocol: Protocol | undefined,
  write: Writer,
): Entry {
  let { decisions, mirror, untold } = entry;
  // A write of its own, as a rule that takes the device up again could not replace a person's old verdict.
  if ((!device || forgottenBy) && mirror !== BLANK_MIRROR && !isDeepStrictEqual(mirror, BLANK_MIRROR)) {
    decisions = write(decisions, FORGOTTEN, forgottenBy ?? 'user');
    [mirror, untold] = [BLANK_MIRROR, true];
  }
  if (device) {
    const { status, alias, tags, plan, decidedAt, decidedBy } = device;
    const edits = editsOf(mirror, device, protocol);
    const isEdited = Object.keys(edits).length > 0;
    if (isEdited) decisions = write(decisions, edits, by ?? decidedBy ?? 'user');
    if (edits.status) untold = true;
    // A suggestion is noted too: once another would be made, it would look like a choice.
    if (isEdited || (plan && !mirror.plan)) mirror = { status, alias, tags, plan, decidedAt };
  }
  return mirror === entry.mirror ? entry : { ...entry, decisions, mirror, untold };
}

/** What the registry must do to follow the decisions, and what the entry is to say then. */
export interface Consequence {
  readonly change: Change;
  readonly mirror: Mirror;
  readonly owesPlan?: true;
}

/** `parsePlan` gives `undefined` for a plan that this gateway cannot run; the device then keeps the one it has. */
export function consequenceOf(
  { id, protocol }: { id: string; protocol: string },
  before: Entry,
  after: Decisions,
  parsePlan: (plan: object) => Plan | undefined,
): Consequence | undefined {
  const [old, wanted, { mirror }] = [resolve(before.decisions), resolve(after), before];
  const [oldRuling, ruling] = [winner(before.decisions, 'status'), winner(after, 'status')];
  const status = wanted.status === 'forgotten' ? 'pending' : wanted.status;
  // A person who agrees with a rule has decided too, and a changed rule must leave that alone.
  const isConfirmed = isAutomatic(oldRuling?.by ?? null) && !isAutomatic(ruling?.by ?? null);
  const differs: Record<Field, boolean> = {
    status: oldRuling?.values.status !== ruling?.values.status || isConfirmed || status !== mirror.status,
    alias: old.alias !== wanted.alias,
    tags: old.tags !== wanted.tags && !isDeepStrictEqual(old.tags, wanted.tags),
    plan: before.owesPlan === true || !isDeepStrictEqual(old.plan, wanted.plan),
  };
  const cause = FIELDS.find((field) => differs[field]);
  if (!cause) return undefined;
  const { gateway, at } = winner(after, cause) ?? { gateway: 'unknown', at: 0 };
  const by = `gateway:${gateway}`;
  if (wanted.status === 'forgotten' && isDeepStrictEqual(wanted, FORGOTTEN))
    return { change: { id, protocol, by, forget: true }, mirror: BLANK_MIRROR };

  const plan = differs.plan ? wanted.plan && parsePlan(wanted.plan) : undefined;
  const edit = {
    status: differs.status ? status : undefined,
    alias: differs.alias ? wanted.alias : undefined,
    tags: differs.tags ? wanted.tags : undefined,
    plan,
  };
  return {
    change: { id, protocol, by, at, edit },
    owesPlan: (differs.plan && plan === undefined) || undefined,
    mirror: {
      status,
      alias: differs.alias ? wanted.alias : mirror.alias,
      tags: edit.tags ?? mirror.tags,
      plan: plan === undefined ? mirror.plan : plan,
      decidedAt: differs.status ? (status === 'pending' ? null : at) : mirror.decidedAt,
    },
  };
}
