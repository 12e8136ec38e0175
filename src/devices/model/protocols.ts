import { isDeepStrictEqual } from 'node:util';
import { EdgeError } from '../../base/errors';
import { quote } from '../../base/text';
import type { DeviceRecord, Plan } from './device';
import type { Protocol } from './protocol';

const OTHER_PROTOCOL = 'other';

/** The protocols that a registry knows. A device of any other has an id that is taken as it is, and no plan. */
export class Protocols {
  constructor(private readonly all: readonly Protocol[]) {}

  /** The one spelling of an id. An id of another protocol may merely look like an address. */
  spell(id: string, name?: string): string {
    if (name !== undefined) return this.find(name)?.parseId(id) ?? id;
    for (const protocol of this.all) {
      const spelled = protocol.parseId(id);
      if (spelled !== undefined) return spelled;
    }
    return id;
  }

  recognises(id: string): boolean {
    return this.nameFor(id) !== OTHER_PROTOCOL;
  }

  nameFor(id: string, given?: string): string {
    if (given !== undefined) return this.find(given)?.name ?? given;
    return this.all.find((protocol) => protocol.parseId(id) !== undefined)?.name ?? OTHER_PROTOCOL;
  }

  /** Without a name, the first. */
  require(name?: string): Protocol {
    const protocol = name === undefined ? this.all[0] : this.find(name);
    if (protocol) return protocol;
    const message = `A device of the protocol ${quote(name ?? OTHER_PROTOCOL)} cannot have a plan. Leave the plan out.`;
    throw new EdgeError('INVALID_PLAN', message);
  }

  parsePlan(name: string, plan: unknown): Plan | null | undefined {
    return plan === undefined || plan === null ? plan : this.require(name).parsePlan(plan);
  }

  /**
   * Gives an approved device that has no plan the one that its protocol suggests. One that broadcasts under a key gets
   * none: a connection would cost it battery, and give readings that the key does not vouch for.
   */
  withPlan(record: DeviceRecord, key: Buffer | undefined): DeviceRecord {
    if (record.status !== 'approved' || record.plan) return record;
    const protocol = this.find(record.protocol);
    if (key && protocol?.broadcasts(record)) return record;
    return { ...record, plan: protocol?.suggestPlan(record) ?? null };
  }

  hasSuggestedPlan(record: DeviceRecord): boolean {
    return isDeepStrictEqual(record.plan, this.find(record.protocol)?.suggestPlan(record) ?? null);
  }

  find(name: string): Protocol | undefined {
    const wanted = name.toLowerCase();
    return this.all.find((protocol) => protocol.name === wanted);
  }

  [Symbol.iterator](): Iterator<Protocol> {
    return this.all.values();
  }
}
