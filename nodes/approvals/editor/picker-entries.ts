// What a device picker lists.
import type { DeviceView } from '../../../src/devices/model/api-types';
import { STATUSES } from '../../../src/devices/model/device';
import { countOf, STATUS_LABELS, titleOf } from '../../ui/wording';

export interface Choice {
  readonly devices: readonly string[];
  readonly tags: readonly string[];
}

export interface Entry {
  readonly kind: keyof Choice;
  readonly value: string;
  readonly title: string;
  readonly detail: string;
  /** In lower case. */
  readonly searched: string;
}

const RANKS = ['approved', ...STATUSES.filter((status) => status !== 'approved')];

function deviceEntry(device: DeviceView): Entry {
  const { id, status, tags, name, model, maker } = device;
  const title = titleOf(device);
  const detail = [status !== 'approved' && STATUS_LABELS[status], title !== id && id, ...tags].filter(
    Boolean,
  );
  const searched = [title, id, id.replaceAll(':', ''), name, model, maker, ...tags].join(' ').toLowerCase();
  return { kind: 'devices', value: id, title, detail: detail.join(' · '), searched };
}

function tagEntries(devices: readonly DeviceView[], chosen: readonly string[]): Entry[] {
  const counts = new Map(chosen.map((tag) => [tag, 0]));
  for (const { tags } of devices) for (const tag of tags) counts.set(tag, (counts.get(tag) ?? 0) + 1);
  return [...counts]
    .sort(([one], [other]) => one.localeCompare(other))
    .map(([tag, count]) => ({
      kind: 'tags',
      value: tag,
      title: tag,
      detail: `Every device with this tag (now ${countOf(count, 'device')})`,
      searched: tag.toLowerCase(),
    }));
}

/** What is chosen comes first, then tags, then devices with the approved ones ahead. */
export function entriesOf(all: readonly DeviceView[], chosen: Choice, withTags: boolean): Entry[] {
  const devices = all.filter(({ protocol }) => protocol === 'ble');
  const listed = devices
    .map((device) => ({ rank: RANKS.indexOf(device.status), entry: deviceEntry(device) }))
    .sort((one, other) => one.rank - other.rank || one.entry.title.localeCompare(other.entry.title))
    .map(({ entry }) => entry);
  const ids = new Set(devices.map(({ id }) => id));
  const unlisted = chosen.devices
    .filter((id) => !ids.has(id))
    .map((id): Entry => ({ kind: 'devices', value: id, title: id, detail: '', searched: id.toLowerCase() }));
  const entries = [...(withTags ? tagEntries(devices, chosen.tags) : []), ...unlisted, ...listed];
  const isChosen = ({ kind, value }: Entry): number => Number(chosen[kind].includes(value));
  return entries.sort((one, other) => isChosen(other) - isChosen(one));
}

/** Those that have every word of `text`. */
export function search(entries: readonly Entry[], text: string): Entry[] {
  const words = text.toLowerCase().split(/\s+/);
  return entries.filter(({ searched }) => words.every((word) => searched.includes(word)));
}
