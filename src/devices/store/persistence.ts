import type { Clock, Stop } from '../../base/clock';
import { EdgeError, toEdgeError } from '../../base/errors';
import { Signal } from '../../base/signal';
import { Backoff, withDeadline } from '../../base/waiting';
import type { AuditDraft } from './audit';
import type { DeviceStore, DeviceWrite, Note } from './device-store';
import type { StoredDevice } from './stored-device';
import type { DeviceTable } from './device-table';
import type { Availability } from '../availability/availability';

const FLUSH_BATCH = 500;
const OPEN_DEADLINE_MS = 60_000;
const MAX_WAITING_CHANGES = 10_000;

/** With a `problem` the decisions are in force, but none can be saved, or some were lost. */
export type RegistryState =
  | { readonly state: 'opening' | 'closed' }
  | { readonly state: 'open'; readonly problem?: EdgeError }
  | { readonly state: 'failed'; readonly error: EdgeError };

/** Keeps the table on disk: opens the store until that works, gives changes their turns, and saves what was heard. */
export class Persistence {
  readonly settled: Promise<void>;
  readonly stateChanged = new Signal();
  readonly faulted = new Signal<EdgeError>();
  /** The devices that differ from the disk in ways that can wait for the next `flush`. */
  readonly unsaved = new Set<string>();
  state: RegistryState = { state: 'opening' };
  private readonly backoff = new Backoff(1000, 60_000);
  private queueTail: Promise<unknown> = Promise.resolve();
  private waiting = 0;
  private cancelRetry: Stop | undefined;

  constructor(
    private readonly store: DeviceStore,
    private readonly table: DeviceTable,
    private readonly availability: Availability,
    private readonly clock: Clock,
    private readonly load: (devices: StoredDevice[]) => void,
  ) {
    table.changed.listen(({ id, after }) => {
      if (after) return;
      if (store.has(id)) this.unsaved.add(id);
      else this.unsaved.delete(id);
    });
    const slow = (): EdgeError =>
      new EdgeError('STORE_UNAVAILABLE', 'The device list is slow to open. Check the disk.', 'store is slow');
    this.settled = withDeadline(clock, OPEN_DEADLINE_MS, this.open(), slow).catch((error: unknown) =>
      this.enter({ state: 'failed', error: toEdgeError(error) }),
    );
  }

  /** Changes that were accepted before closing still find their devices. */
  requireSound(): void {
    if (this.state.state === 'failed') throw this.state.error;
  }

  /** Runs `work` when the work before it has ended. Only such work may use the store. */
  async inTurn<T>(work: () => Promise<T>): Promise<T> {
    if (this.state.state === 'opening') await this.settled;
    this.requireSound();
    if (this.state.state === 'closed')
      throw new EdgeError(
        'STORE_CLOSED',
        'The device list is being deployed or stopped. Try again in a moment.',
      );
    if (this.waiting >= MAX_WAITING_CHANGES)
      throw new EdgeError('STORE_BUSY', 'Too many changes are waiting for the disk. Try again in a moment.');
    return this.enqueue(work);
  }

  write(
    devices: readonly DeviceWrite[],
    entries?: readonly AuditDraft[],
    notes?: readonly Note[],
  ): Promise<void> {
    const withGap = ([id, device]: DeviceWrite): DeviceWrite => [
      id,
      device && { ...device, gapMs: this.availability.gapOf(id) },
    ];
    return this.writing(() => this.store.write(devices.map(withGap), entries, notes));
  }

  retimeAudit(afterSeq: number, correct: (at: number) => number): Promise<void> {
    return this.writing(() => this.store.retimeAudit(afterSeq, correct));
  }

  flush(): Promise<void> {
    const { store, table, unsaved } = this;
    return this.enqueue(async () => {
      const ids = [...unsaved];
      for (let start = 0; start < ids.length; start += FLUSH_BATCH) {
        const batch = ids.slice(start, start + FLUSH_BATCH);
        for (const id of batch) unsaved.delete(id);
        try {
          await this.write(batch.map((id) => [id, table.get(id)]));
        } catch (error) {
          for (const id of batch) if (table.get(id) ?? store.has(id)) unsaved.add(id);
          // The state tells of a disk that cannot be written.
          if (store.isWritable) this.faulted.emit(toEdgeError(error));
          return;
        }
        // One that was pushed out during the write is on the disk now, and must go with the next.
        for (const id of batch) if (!table.get(id) && store.has(id)) unsaved.add(id);
      }
    });
  }

  /** Finishes the changes under way, and saves what was heard. */
  async close(): Promise<void> {
    this.enter({ state: 'closed' });
    this.cancelRetry?.();
    await this.flush();
    await this.enqueue(() => this.store.close());
  }

  private open(): Promise<void> {
    return this.enqueue(async () => {
      let devices: StoredDevice[];
      try {
        devices = await this.store.open();
      } catch (error) {
        if (this.state.state !== 'closed')
          this.cancelRetry = this.clock.after(this.backoff.next(), () => void this.open());
        this.enter({ state: 'failed', error: toEdgeError(error) });
        return;
      }
      if (this.state.state === 'closed') return;
      this.cancelRetry = undefined;
      this.state = { state: 'open' };
      this.load(devices);
      this.review();
      this.stateChanged.emit();
    });
  }

  /** Runs `write` on a store that is first reopened if need be. */
  private async writing(write: () => Promise<void>): Promise<void> {
    try {
      const others = this.store.isWritable ? undefined : await this.store.reopen();
      if (others) {
        this.replace(others);
        throw new EdgeError(
          'STORE_CLOSED',
          'The device list has just been read anew from its disk. Try again.',
        );
      }
      await write();
    } finally {
      this.review();
    }
  }

  private replace(devices: StoredDevice[]): void {
    const kept = new Set(devices.map(({ record }) => record.id));
    for (const { id } of [...this.table.records()]) if (!kept.has(id)) this.table.delete(id);
    this.unsaved.clear();
    if (this.state.state !== 'closed') this.load(devices);
  }

  /** Shows the store's problem, and keeps trying a disk that cannot be written. */
  private review(): void {
    if (this.state.state !== 'open') return;
    const { problem, isWritable } = this.store;
    if (isWritable) this.backoff.reset();
    else this.cancelRetry ??= this.clock.after(this.backoff.next(), () => void this.retry());
    if (problem?.message !== this.state.problem?.message)
      this.enter({ state: 'open', ...(problem && { problem }) });
  }

  private async retry(): Promise<void> {
    this.cancelRetry = undefined;
    // A disk with room for reopening may have none for what waits, so that is the test if there is any.
    if (this.unsaved.size > 0) await this.flush();
    else await this.enqueue(() => this.writing(() => Promise.resolve())).catch(() => undefined);
  }

  private enter(state: RegistryState): void {
    if (this.state.state === 'closed') return;
    this.state = state;
    this.stateChanged.emit();
  }

  private enqueue<T>(work: () => Promise<T>): Promise<T> {
    this.waiting += 1;
    const result = this.queueTail.then(work).finally(() => (this.waiting -= 1));
    this.queueTail = result.catch(() => undefined);
    return result;
  }
}
