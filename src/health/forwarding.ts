import { BoundedMap } from '../base/bounded-map';
import type { EdgeError } from '../base/errors';
import type { Diagnosis } from '../devices/model/health-types';

const MOST_DEVICES = 10_000;

/** What last became of a device's messages at a cloud out node. */
export interface Forwarded {
  /** When the latest came. */
  at?: number;
  /** The id of the node's uplink. */
  uplink?: string;
  /** Why the latest was not taken. */
  refusal?: EdgeError;
  delivered?: Diagnosis['lastDelivered'];
}

/** Follows each device's messages from cloud out to the broker. */
export class Forwarding {
  /** By node id, why a cloud out did not take its latest message. */
  readonly refusals = new Map<string, EdgeError>();
  private readonly devices = new BoundedMap<string, Forwarded>(MOST_DEVICES);

  find(deviceId: string): Readonly<Forwarded> | undefined {
    return this.devices.get(deviceId);
  }

  noteMessage(deviceId: string, at: number, uplink: string | undefined, refusal?: EdgeError): void {
    const entry = this.entryOf(deviceId);
    entry.at = at;
    entry.uplink = uplink;
    entry.refusal = refusal;
  }

  noteDelivery(deviceId: string, delivered: Diagnosis['lastDelivered']): void {
    this.entryOf(deviceId).delivered = delivered;
  }

  private entryOf(deviceId: string): Forwarded {
    let entry = this.devices.get(deviceId);
    if (!entry) this.devices.set(deviceId, (entry = {}));
    return entry;
  }
}

/** One for all flows, so that it outlives a deploy. */
export const forwarding = new Forwarding();
