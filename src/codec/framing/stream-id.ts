import { isObject } from '../../base/values';

export type Message = Record<string, unknown>;

/** The stream of messages that say nothing of their source. */
export const UNNAMED = '';

const propertyOf = (value: unknown, name: string): unknown => (isObject(value) ? value[name] : undefined);

function named(kind: string, id: unknown): string | undefined {
  return typeof id === 'number' || (typeof id === 'string' && id !== '') ? `${kind} ${id}` : undefined;
}

const sessionOf = (holder: unknown): string | undefined =>
  named('session', propertyOf(propertyOf(holder, '_session'), 'id'));

export function streamOf(message: Message): string {
  return (
    sessionOf(message) ??
    named('device', propertyOf(message.device, 'id')) ??
    named('topic', message.topic) ??
    // A serial node gives a port and no address.
    named(named('address', message.ip) ?? 'port', message.port) ??
    named('address', message.ip) ??
    UNNAMED
  );
}

/**
 * The stream whose end a node's status announces. Core `tcp in` sends no message when a peer leaves: as a server it
 * sets a status with the event `disconnect`, as core websockets do, and as a client one with the text below.
 */
export function streamEndedBy(status: unknown): string | undefined {
  const ended =
    propertyOf(status, 'event') === 'disconnect' ||
    propertyOf(status, 'text') === 'common.status.disconnected';
  return ended ? sessionOf(status) : undefined;
}
