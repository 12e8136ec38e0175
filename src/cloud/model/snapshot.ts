// What an uplink tells about itself. Free of Node.js, as the UI imports it.

export interface Backlog {
  /** Messages that the broker has not acknowledged. */
  readonly count: number;
  /** When the oldest of them was measured, in epoch milliseconds. */
  readonly oldestAt: number | null;
  /** Until all are sent. `null` if none wait, or if they are not getting fewer. */
  readonly secondsLeft: number | null;
}

/** Since the uplink started. */
export interface Losses {
  /** Never accepted. */
  readonly refused: number;
  /** Accepted, and then given up. */
  readonly dropped: number;
  /** The other end would not take them. */
  readonly rejected: number;
}

export interface UplinkSnapshot {
  /** The broker or hub. It holds no secret. */
  readonly label: string;
  readonly connection: 'connecting' | 'online' | 'fault' | 'closed';
  /** What stands in the way of messages: the outbox, the connection or the broker's refusals. `message` has the cure. */
  readonly fault: { readonly code: string; readonly status: string; readonly message: string } | null;
  readonly backlog: Backlog;
  /** How many messages could not be sent, and wait on disk for the user. */
  readonly setAside: number;
  readonly losses: Losses;
  /** Messages that the other end has taken since the uplink started. */
  readonly delivered: number;
}

/** The other end has taken a message. */
export interface Delivered {
  readonly deviceId: string | undefined;
  /** As it was published; for a hub, without the message's properties. */
  readonly topic: string;
}

/** Such as "40 s", "12 min" or "3 h". */
export function durationOf(seconds: number): string {
  if (seconds < 100) return `${Math.ceil(seconds)} s`;
  if (seconds < 6000) return `${Math.round(seconds / 60)} min`;
  return seconds < 72 * 3600 ? `${Math.round(seconds / 3600)} h` : `${Math.round(seconds / 86_400)} days`;
}
