// What a site needs of a broker and of a hub. They are passed in, so that `devices` knows no cloud.
import type { Stop } from '../../../base/clock';
import { EdgeError } from '../../../base/errors';
import type { Listenable } from '../../../base/signal';
import { quote } from '../../../base/text';
import type { Fields } from '../../../base/values';

export interface ChannelMessage {
  readonly topic: string;
  readonly body: Buffer;
  /** It was stored on the broker before this subscription. */
  readonly retain: boolean;
}

/** One connection. Its promises reject when it ends. */
export interface ChannelConnection {
  readonly received: Listenable<ChannelMessage>;
  readonly ended: Promise<unknown>;
  subscribe(filter: string): Promise<void>;
  publish(topic: string, text: string, retain: boolean): Promise<void>;
}

/** A broker acknowledges what its access rules forbid, so only a message that comes back within this has counted. */
export const ECHO_MS = 15_000;

export function notPassedOn(topic: string): EdgeError {
  const message = `The broker did not pass on ${quote(topic, 160)}. Let this gateway's login read and write it in the broker's access rules. It is tried again.`;
  return new EdgeError('SITE_REFUSED', message, 'site refused');
}

export interface Channel {
  readonly opened: Listenable<ChannelConnection>;
  readonly failed: Listenable<EdgeError>;
  close(): Promise<void>;
}

/** Opens a channel, for which the broker retains `will` once it ends, however it ends. */
export type OpenChannel = (will: { readonly topic: string; readonly text: string }) => Channel;

export interface Hub {
  /** Why it is not connected, or `undefined` while it is. */
  fault(): string | undefined;
  readonly changed: Listenable<void>;
  /** Gives the whole twin after each connection, and after each change of its desired properties. */
  onTwin(listener: (desired: Fields, reported: Fields) => void): Stop;
  onMethod(name: string, handler: (payload: unknown) => Promise<{ status: number; payload: unknown }>): Stop;
  report(patch: Fields): Promise<void>;
  /** Resolves once the event is in the outbox. */
  sendEvent(event: Fields): Promise<void>;
}
