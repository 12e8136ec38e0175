// The queue's part of docs/openapi.yaml. Free of Node.js, as the UI imports it.
import type { UplinkSnapshot } from './snapshot';

export type QueuePart = 'waiting' | 'set-aside';

/** An outbox that still holds messages, and belongs to no uplink in the flows. */
export interface Orphan {
  /** The id that its uplink had. */
  readonly id: string;
  readonly count: number;
}

export interface QueuedMessage {
  readonly id: string;
  readonly topic: string;
  readonly deviceId: string | null;
  readonly time: number;
  readonly bytes: number;
  /** How `body` is written. */
  readonly encoding: 'utf8' | 'base64';
  /** In a list, only its start. */
  readonly body: string;
  readonly qos: number;
  readonly retain: boolean;
  readonly properties: Readonly<Record<string, string>>;
  readonly setAside: { readonly code: string; readonly reason: string; readonly at: number } | null;
}

export interface QueueOverview extends UplinkSnapshot {
  /** The gateway's time. */
  readonly now: number;
  /** For each part, the `until` that covers the messages counted here and no later one. */
  readonly until: Readonly<Record<QueuePart, number>>;
  readonly orphans: readonly Orphan[];
}

export interface QueuePage {
  readonly messages: readonly QueuedMessage[];
  readonly next: string | null;
}

export interface QueueChange {
  /** How many messages were moved or discarded. */
  readonly count: number;
}
