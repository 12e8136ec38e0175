// What is wrong with what a person has typed, in their words. The gateway checks again, in those of its API.
import type { DeviceView } from '../../src/devices/model/api-types';
import { countOf } from './wording';

export const MAX_LABEL_LENGTH = 128;
const MAX_TAGS = 32;
const BLUETOOTH_KEY_DIGITS = 32;
/** Xiaomi's older remotes and switches. */
const OLD_KEY_DIGITS = 24;

export function splitTags(text: string): string[] {
  return text
    .split(',')
    .map((tag) => tag.trim())
    .filter(Boolean);
}

export function tagsFault(text: string): string | undefined {
  const tags = splitTags(text);
  if (tags.length > MAX_TAGS)
    return `A device can have up to ${MAX_TAGS} tags, and these are ${tags.length}.`;
  if (tags.every(({ length }) => length <= MAX_LABEL_LENGTH)) return undefined;
  return `A tag can have up to ${MAX_LABEL_LENGTH} characters. Separate tags with commas.`;
}

export function keyFault(
  text: string,
  { protocol, model, maker }: Pick<DeviceView, 'protocol' | 'model' | 'maker'>,
): string | undefined {
  const digits = text.trim().replace(/^0x|[\s:-]/gi, '');
  if (text.trim() === '') return undefined;
  const stranger = /[^0-9a-f]/iu.exec(digits)?.[0];
  if (stranger)
    return `A key has only the digits 0 to 9 and the letters a to f, and this one has “${stranger}”.`;
  const { length } = digits;
  const refusal = (wanted: string): string =>
    `A key has ${wanted}, and this one has ${countOf(length, 'character')}. Copy it again.`;
  if (protocol !== 'ble')
    return length % 2 === 0 && length >= 16 && length <= 128
      ? undefined
      : refusal('an even number of characters, from 16 to 128');
  const mayBeOld = maker === null ? !model?.startsWith('BTHome') : /xiaomi|yeelight/i.test(maker);
  if (length === BLUETOOTH_KEY_DIGITS || (mayBeOld && length === OLD_KEY_DIGITS)) return undefined;
  return refusal(`${BLUETOOTH_KEY_DIGITS} characters`);
}

/** No fault, since the gateway tells devices apart by their ids. A topic or a chart may not. */
export function aliasWarning(alias: string, id: string, devices: Iterable<DeviceView>): string | undefined {
  const wanted = alias.trim();
  if (wanted === '') return undefined;
  for (const other of devices) {
    if (other.alias === wanted && other.id !== id && other.status !== 'denied')
      return `${other.id} has this alias too. In a chart, or a topic made of the alias, their readings will mix.`;
  }
  return undefined;
}

/** A refusal of the API, without what only a script needs. */
export function plainRefusal(message: string): string {
  return message
    .replace(/^Change \d+: /, '')
    .replace(/^Nothing was changed: (?:(\w+)(?:\.\d+)? (?=must))?/, (_all, field?: string) =>
      field ? `The ${field} ` : '',
    )
    .replace(/^./, (first) => first.toUpperCase());
}
