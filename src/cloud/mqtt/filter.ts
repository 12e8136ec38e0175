import { invalidSetting } from '../../base/errors';
import { checkTopic } from '../model/topic';

const SHARED = /^\$share\/[^/+#]+\//;

/** Throws for a filter that a broker would hang up on. */
export function checkFilter(filter: string): void {
  try {
    checkTopic(filter.replace(/(?<=^|\/)(\+(?=\/|$)|#$)/g, 'x'));
    if (!filter.startsWith('$share/') || /^\$share\/[^/+#]+\/./.test(filter)) return;
  } catch {
    // The advice for a topic would forbid every wildcard.
  }
  throw invalidSetting(
    'topic',
    'must be a filter such as commands/#, in which + stands for one whole level and # for the last',
  );
}

export function matchesFilter(filter: string, topic: string): boolean {
  const wanted = filter.replace(SHARED, '').split('/');
  const levels = topic.split('/');
  if (topic.startsWith('$') && (wanted[0] === '+' || wanted[0] === '#')) return false;
  for (const [index, level] of wanted.entries()) {
    if (level === '#') return true;
    if (index >= levels.length || (level !== '+' && level !== levels[index])) return false;
  }
  return wanted.length === levels.length;
}

/** MQTT 5's number for a subscription: the same at every start, as a kept session remembers it. */
export function filterId(filter: string): number {
  let hash = 0;
  for (const byte of Buffer.from(filter)) hash = (hash * 257 + byte) % 268_435_399;
  return hash + 1;
}
