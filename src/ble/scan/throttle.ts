import { isDeepStrictEqual } from 'node:util';
import type { Payload } from '../adverts/decoder';
import type { Reading } from './advert-message';

// A button sends each press many times over. After such a silence, the same number is a new press.
const EVENT_GAP_MS = 4000;

/** What was last sent for one format or frame of a device, and for its others. */
export interface LastMessage {
  reading: Reading | undefined;
  at: number;
  readonly other: LastMessage | undefined;
}

function find(sent: LastMessage | undefined, reading: Reading | undefined): LastMessage | undefined {
  let last = sent;
  while (last && (last.reading?.format !== reading?.format || last.reading?.frame !== reading?.frame))
    last = last.other;
  return last;
}

/** Until when `reading` would only repeat what was sent. */
export function repeatsUntil(
  sent: LastMessage | undefined,
  reading: Reading | undefined,
  intervalMs: number,
): number {
  const last = intervalMs === 0 ? undefined : find(sent, reading);
  if (!last) return -Infinity;
  if (reading && last.reading && !sameValues(reading.payload, last.reading.payload)) return -Infinity;
  if (!reading?.isEvent) return last.at + intervalMs;
  const isSameEvent = reading.sequence !== undefined && reading.sequence === last.reading?.sequence;
  return isSameEvent ? last.at + EVENT_GAP_MS : -Infinity;
}

/** Notes a message or the repeat of an event, and gives what to keep in place of `sent`. */
export function noteSent(
  sent: LastMessage | undefined,
  reading: Reading | undefined,
  at: number,
): LastMessage | undefined {
  const last = find(sent, reading);
  if (!last) return { reading, at, other: sent };
  last.reading = reading;
  last.at = at;
  return sent;
}

function sameValues(one: Payload, other: Payload): boolean {
  const names = Object.keys(one);
  const isSame = (name: string): boolean =>
    one[name] === other[name] || (typeof one[name] === 'object' && isDeepStrictEqual(one[name], other[name]));
  return names.every(isSame) && names.length === Object.keys(other).length;
}
