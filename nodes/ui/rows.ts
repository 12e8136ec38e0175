// Which rows the list has, in what order, and which of them are in view.
import type { DeviceView } from '../../src/devices/api-types';
import type { DeviceStatus } from '../../src/devices/device';
import { titleOf } from './wording';

type Devices = ReadonlyMap<string, DeviceView>;

/** Newcomers lead the pending list; the others go by name. Neither order changes when a device is heard. */
export function selectRows(devices: Devices, status: DeviceStatus): DeviceView[] {
  const collator = new Intl.Collator(undefined, { numeric: true });
  return [...devices.values()]
    .filter((device) => device.status === status)
    .map((device) => ({
      device,
      title: titleOf(device),
      age: status === 'pending' ? -(device.firstSeen ?? 0) : 0,
    }))
    .sort(
      (a, b) =>
        a.age - b.age || collator.compare(a.title, b.title) || collator.compare(a.device.id, b.device.id),
    )
    .map(({ device }) => device);
}

/**
 * The rows while someone is pointing at them: each keeps its place, even once decided or gone, so that a click
 * never lands on another device. Newcomers join at the end.
 */
export function holdRows(
  shown: readonly DeviceView[],
  wanted: readonly DeviceView[],
  devices: Devices,
): DeviceView[] {
  const ids = new Set(shown.map(({ id }) => id));
  return [...shown.map((row) => devices.get(row.id) ?? row), ...wanted.filter(({ id }) => !ids.has(id))];
}

export interface RowWindow {
  readonly first: number;
  readonly end: number;
  /** The height of the rows before and after it. */
  readonly above: number;
  readonly below: number;
}

/** The rows that reach into the span from `top` to `bottom`. */
export function windowOf(heights: readonly number[], top: number, bottom: number): RowWindow {
  const span = { first: 0, end: 0, above: 0, below: 0 };
  let offset = 0;
  for (const height of heights) {
    if (offset + height <= top) {
      span.first += 1;
      span.above += height;
    }
    if (offset < bottom) span.end += 1;
    else span.below += height;
    offset += height;
  }
  return span;
}
