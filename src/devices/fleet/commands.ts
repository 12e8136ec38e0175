// Decisions that come from a script or from the cloud, neither of which knows the site's version vectors.
import { EdgeError } from '../../base/errors';
import { quote } from '../../base/text';
import { isAutomatic } from '../changes';
import type { Registry } from '../registry';
import { BLANK, canonical, countOf, record, winner, type Decisions, type Values } from './decisions';
import type { Command } from './messages';
import { hashOf } from './topics';

const SERIAL_WRITER = 'script-serial';
const MOST_WRITERS_NAMED = 64;

export interface Order {
  readonly id: string;
  readonly protocol: string;
  readonly values: Partial<Values>;
  readonly serial: number | undefined;
}

/** Spells the id as the registry does, and checks the plan. Throws an `EdgeError`. */
export function toOrder({ id, protocol: named, serial, values }: Command, registry: Registry): Order {
  const { protocols } = registry;
  const protocol = named ?? registry.get(id)?.protocol ?? protocols.nameFor(id);
  return {
    id: protocols.spell(id, protocol),
    protocol,
    serial,
    values:
      values.status === 'forgotten'
        ? { ...BLANK, status: 'forgotten' }
        : { ...values, ...(values.plan && { plan: protocols.require(protocol).parsePlan(values.plan) }) },
  };
}

/** Whether the order would lift what a person has ruled: a denial, a forgetting or an approval taken back. */
export function wouldRevive(decisions: Decisions, { values: { status } }: Order): boolean {
  const ruling = winner(decisions, 'status');
  if (!ruling || isAutomatic(ruling.by) || ruling.values.status === 'approved') return false;
  return status === 'approved' || (status === 'pending' && ruling.values.status !== 'pending');
}

/**
 * Records a script's order, or gives the reason why not. Every gateway that hears it makes the same write, so
 * that together they make one.
 */
export function obey(decisions: Decisions, order: Order, at: number): Decisions | EdgeError {
  const { id, values, serial } = order;
  const write = { gateway: 'script', by: 'script', at, values };
  if (serial !== undefined) {
    const last = countOf(decisions, SERIAL_WRITER);
    if (serial > last) return record(decisions, { ...write, writer: SERIAL_WRITER, count: serial });
    // Another gateway's word of the same order may come first.
    if (serial === last) return decisions;
    const message = `A command for ${quote(id)} was ignored as old. Give it a serial above ${last}.`;
    return new EdgeError('SYNC_COMMAND_OLD', message, 'old command');
  }
  if (wouldRevive(decisions, order)) {
    const message = `A command would lift the ruling against ${quote(id)}, and may be an old one. If it is meant, give it a serial.`;
    return new EdgeError('SYNC_COMMAND_OLD', message, 'old command');
  }
  const named = `script-${(hashOf(canonical(values)) >>> 0).toString(16)}`;
  const hasRoom = named in decisions.seen || Object.keys(decisions.seen).length < MOST_WRITERS_NAMED;
  const writer = hasRoom ? named : 'script-other';
  return record(decisions, { ...write, writer, count: countOf(decisions, writer) + 1 });
}
