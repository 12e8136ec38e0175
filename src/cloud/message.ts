/** A message on its way to the cloud, in terms that hold for every kind of uplink. */
export interface Outgoing {
  readonly topic: string;
  readonly body: string | Buffer;
  readonly content: 'bytes' | 'text' | 'json';
  readonly qos: 0 | 1;
  readonly retain: boolean;
  /** When it was measured, in epoch milliseconds. */
  readonly time: number;
  readonly notes?: Notes;
}

/** Stored as JSON, so a field can be added without a new format. */
export interface Notes {
  /** The node that is told if the broker rejects the message. */
  readonly source?: string;
}

export interface Stored extends Outgoing {
  readonly body: Buffer;
  /** Its place in the outbox, counted from 0. */
  readonly sequence: number;
  /** The same at every attempt to send it. */
  readonly id: string;
}
