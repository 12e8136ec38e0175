import type { IClientOptions, IClientPublishOptions } from 'mqtt';
import type { EdgeError } from '../base/errors';
import type { Outgoing, Stored } from './message';

export interface Publication {
  readonly topic: string;
  readonly body: Buffer;
  readonly options: IClientPublishOptions;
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
  /** How long a connection may last before its login must be made anew. */
  readonly renewAfterMs?: number;
  /** Gives a connection's fault the cure that fits this service. */
  reword?(error: EdgeError): EdgeError;
  /** Asked before every attempt to connect, so it may hold a token that expires. */
  connectOptions(signal?: AbortSignal): IClientOptions | Promise<IClientOptions>;
  /** Throws an `EdgeError` for a message that could never be sent. */
  check(message: Outgoing): void;
  publication(message: Stored): Publication;
}
