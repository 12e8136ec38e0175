import type { IPublishPacket } from 'mqtt';
import type { EdgeError } from '../../base/errors';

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
  /** The id of the device that measured it. */
  readonly device?: string;
  /** Its id, where that does not follow from its place: it was sent before it was stored, or has been moved. */
  readonly id?: string;
  /** The setting of this computer's clock by which its time was taken. See `TimeCorrection`. */
  readonly clock?: string;
  /** On a simulated reading, the label of the broker that it was meant for. */
  readonly simulated?: string;
  /** Why and when it was set aside. */
  readonly setAside?: { readonly code: string; readonly reason: string; readonly at: number };
  /** The user's own, for MQTT 5 and Azure. */
  readonly properties?: Readonly<Record<string, string>>;
}

export interface Stored extends Outgoing {
  readonly body: Buffer;
  /** Its place in the outbox, counted from 0, or -1 while it is only in memory. */
  readonly sequence: number;
  /** The same at every attempt to send it. */
  readonly id: string;
}

/** A message that the other end will not take. */
export interface Rejection {
  readonly message: Stored;
  readonly error: EdgeError;
}

/** A message from the broker. All of it is outside data. */
export interface Incoming {
  readonly topic: string;
  readonly body: Buffer;
  readonly qos: number;
  /** It was kept by the broker from before the subscription. */
  readonly retain: boolean;
  /** MQTT 5 only. */
  readonly properties?: IPublishPacket['properties'];
  /** Called by a listener, this withholds the acknowledgement, so that a kept session brings the message again. */
  readonly decline: () => void;
}
