import { Signal } from '../base/signal';
import type { DeviceView } from './api-types';
import type { DeviceRecord, DeviceStatus } from './device';
import type { StoredDevice } from './device-store';
import type { DeviceChange } from './directory';
import { PendingQueue } from './pending-queue';
import { isObject, mergeReadings, type LatestReadings } from './sighting';

interface Row {
  device: StoredDevice;
  readings?: LatestReadings;
  readingsAt?: number;
}

/** A pending device that a person has added or edited is theirs, and neither a flood nor time removes it. */
function isDisposable({ record, key }: StoredDevice): boolean {
  const { status, firstSeen, alias, tags, plan } = record;
  return status === 'pending' && firstSeen !== null && alias === null && tags.length === 0 && !plan && !key;
}

/** The registry in memory. */
export class DeviceTable {
  readonly changed = new Signal<DeviceChange>();
  readonly counts: Record<DeviceStatus, number> = { pending: 0, approved: 0, denied: 0 };
  private readonly rows = new Map<string, Row>();
  private readonly disposable = new PendingQueue();

  get(id: string): StoredDevice | undefined {
    return this.rows.get(id)?.device;
  }

  *records(): Iterable<DeviceRecord> {
    for (const row of this.rows.values()) yield row.device.record;
  }

  view(id: string): Omit<DeviceView, 'heardBy' | 'readBy'> | undefined {
    const row = this.rows.get(id);
    if (!row) return undefined;
    return {
      ...row.device.record,
      online: null,
      hasKey: row.device.key !== undefined,
      readings: row.readings?.size ? Object.fromEntries(row.readings) : null,
      readingsAt: row.readingsAt ?? null,
    };
  }

  /** `quietly` is for a mere sighting. */
  set(device: StoredDevice, quietly = false): void {
    const after = device.record;
    const { id } = after;
    const row = this.rows.get(id);
    const before = row?.device.record;
    if (row) row.device = device;
    else this.rows.set(id, { device });
    if (before) this.counts[before.status] -= 1;
    this.counts[after.status] += 1;
    if (isDisposable(device)) this.disposable.touch(id, after.model !== null);
    else this.disposable.delete(id);
    if (!quietly) this.changed.emit({ id, before, after });
  }

  delete(id: string): void {
    const before = this.get(id)?.record;
    if (!before) return;
    this.rows.delete(id);
    this.disposable.delete(id);
    this.counts[before.status] -= 1;
    this.changed.emit({ id, before, after: undefined });
  }

  noteReadings(id: string, readings: unknown, now: number): void {
    const row = this.rows.get(id);
    if (!row || !isObject(readings)) return;
    row.readings ??= new Map();
    if (mergeReadings(row.readings, readings)) row.readingsAt = now;
  }

  /** Whether a newcomer may be listed, if need be in another's place. */
  admits(isRecognised: boolean, maxPending: number): boolean {
    return isRecognised || this.disposable.size < maxPending || this.disposable.hasUnrecognised;
  }

  /** Removes pending devices until at most `count` are left. */
  trim(count: number): void {
    while (this.disposable.size > count && this.disposable.first !== undefined)
      this.delete(this.disposable.first);
  }

  expire(heardBefore: number): void {
    for (const id of this.disposable.ids())
      if ((this.get(id)?.record.lastSeen ?? 0) < heardBefore) this.delete(id);
  }
}
