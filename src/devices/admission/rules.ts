// Rules as a flow gives them, and their matching. The dialog imports the types.
import { z } from 'zod';
import { toNumber } from '../../base/values';
import { fitsWildcard } from '../../base/wildcard';
import type { DeviceRecord } from '../model/device';
import { MAX_TEXT_LENGTH } from '../model/edits';
import { isStrongEnough } from '../model/signal-strength';

const MAX_RULES = 100;

/** Every condition that is given must hold. */
export interface Rule {
  readonly action: 'approve' | 'deny';
  /** The start of the id or address. */
  readonly prefix?: string;
  /** The whole name, in any letter case; `*` stands for any text. */
  readonly name?: string;
  readonly model?: string;
  readonly minRssi?: number;
}

export interface Verdict {
  readonly status: 'approved' | 'denied';
  readonly by: string;
}

/** `rssi` is that of the message at hand: the record's may be from long ago. */
export type Judge = (record: DeviceRecord, rssi: number | undefined) => Verdict | undefined;

const isEmpty = (value: unknown): boolean => value === null || (typeof value === 'string' && !value.trim());
const optional = <T>(shape: z.ZodType<T>): z.ZodType<T | undefined> =>
  z.preprocess((value) => (isEmpty(value) ? undefined : value), shape.optional());

const textError = `must be text of up to ${MAX_TEXT_LENGTH} characters`;
const text = optional(z.string({ error: textError }).trim().max(MAX_TEXT_LENGTH, textError));
const rssiError = 'must be a signal strength from -127 to 0, such as -60';
const rssi = z.preprocess(toNumber, z.number({ error: rssiError }).min(-127, rssiError).max(0, rssiError));

// A misspelt or missing condition would let more devices in than were meant, so neither is passed over.
const ruleShape = z
  .strictObject(
    {
      action: z.enum(['approve', 'deny'], { error: 'must be approve or deny' }),
      prefix: text.optional(),
      name: text.optional(),
      model: text.optional(),
      minRssi: optional(rssi).optional(),
    },
    { error: 'must have only action, prefix, name, model and minRssi' },
  )
  .refine(({ prefix, name, model, minRssi }) => (prefix ?? name ?? model ?? minRssi) !== undefined, {
    error: 'needs at least one of prefix, name, model and minRssi',
  });

const listError = `must be a list of up to ${MAX_RULES} rules`;
export const rulesShape: z.ZodType<Rule[]> = z
  .array(ruleShape, { error: listError })
  .max(MAX_RULES, listError);

function wildcard(pattern: string): (given: string | null) => boolean {
  const lower = pattern.toLowerCase();
  return (given) => given !== null && fitsWildcard(lower, given.toLowerCase());
}

/** `A4C138`, `a4-c1-38` and `a4:c1:38:*` all find the addresses that are listed as `a4:c1:38:…`. */
function startsWith(prefix: string): (id: string) => boolean {
  const plain = prefix.toLowerCase().replace(/\*$/, '');
  const isHex = /^[0-9a-f][0-9a-f:-]*$/.test(plain);
  const spelled = isHex ? plain.replace(/[:-]/g, '').replace(/../g, '$&:').slice(0, 17) : plain;
  return (id) => id.startsWith(spelled) || id.toLowerCase().startsWith(plain);
}

/** A rule is named by its conditions, which stay true in the audit trail when rules are moved or removed. */
function authorOf({ prefix, name, model, minRssi }: Rule): string {
  const conditions = Object.entries({ prefix, name, model, 'signal from': minRssi });
  const given = conditions.filter(([, value]) => value !== undefined).map((pair) => pair.join(' '));
  return `rule:${given.join(', ')}`.slice(0, MAX_TEXT_LENGTH);
}

function compile(rule: Rule): Judge {
  const verdict: Verdict = { status: rule.action === 'approve' ? 'approved' : 'denied', by: authorOf(rule) };
  const hasId = rule.prefix === undefined ? undefined : startsWith(rule.prefix);
  const hasName = rule.name === undefined ? undefined : wildcard(rule.name);
  const hasModel = rule.model === undefined ? undefined : wildcard(rule.model);
  return ({ id, name, model }, heardAt) =>
    isStrongEnough(heardAt, rule.minRssi) &&
    hasId?.(id) !== false &&
    hasName?.(name) !== false &&
    hasModel?.(model) !== false
      ? verdict
      : undefined;
}

/** The first rule that fits decides. */
export function judgeBy(rules: readonly Rule[]): Judge {
  const judges = rules.map(compile);
  return (record, heardAt) => {
    for (const judge of judges) {
      const verdict = judge(record, heardAt);
      if (verdict) return verdict;
    }
    return undefined;
  };
}
