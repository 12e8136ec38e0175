import type { IClientOptions, IClientPublishOptions } from 'mqtt';
import type { EdgeError } from '../../base/errors';
import type { Outgoing, Stored } from './message';

export interface Publication {
  readonly topic: string;
  readonly body: Buffer;
  readonly options: IClientPublishOptions;
}

export interface Diagnosis {
  readonly error: EdgeError;
  /** In place of the usual pause before the next attempt. */
  readonly pauseMs?: number;
}

/** How a service takes several JSON messages as one. The answers must depend on the messages alone. */
export interface Batching {
  /** How long a message waits for others. */
  readonly waitMs: number;
  /** The most bytes in the body of a batch that starts with this message. */
  maxBodyBytes(first: Stored): number;
  joins(first: Stored, next: Stored): boolean;
}

/** All that differs between the services that an uplink reaches over MQTT. */
export interface Dialect {
  /** What logs call the other end. It holds no secret. */
  readonly label: string;
  /** The most messages that may await their acknowledgement. */
  readonly maxInFlight: number;
  readonly longestPauseMs: number;
  /** False where the service decides where a message goes. */
  readonly hasTopics: boolean;
  /** Its limits are not known, so it may hang up on a message that it dislikes, or pass over one at its limit. */
  readonly isAnyBroker?: boolean;
  /** Whether a message can carry the user's properties. */
  readonly hasProperties?: boolean;
  /** Present for Azure IoT Hub: the filter for messages to this device. */
  readonly hubInbox?: () => string;
  /** Present where JSON messages are joined into arrays. */
  readonly batch?: Batching;
  /** How long a connection may last before its login must be made anew. */
  readonly renewAfterMs?: number;
  /**
   * Gives a connection's fault the cure that fits this service.
   * @param hangUps How often in a row the service has let us in, and then hung up without taking a message.
   */
  diagnose?(error: EdgeError, hangUps: number): Diagnosis;
  /** Asked before every attempt to connect, so it may hold a token that expires. */
  connectOptions(signal?: AbortSignal): IClientOptions | Promise<IClientOptions>;
  /** Throws an `EdgeError` for a message that could never be sent. */
  check(message: Outgoing): void;
  publication(message: Stored): Publication;
}
