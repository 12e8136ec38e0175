import type { Clock, Stop } from '../../src/base/clock';
import { type EdgeError, toEdgeError } from '../../src/base/errors';
import { Signal } from '../../src/base/signal';
import type { DeviceEditBody, DeviceView, Overview } from '../../src/devices/api-types';
import type { DeviceSource } from './source';

const POLL_MS = 10_000;
const RETRY_MS = 3000;
/** On a crowded gateway every batch can overflow, and listing it twice a second would wear it out. */
const REST_AFTER_LONG_LIST_MS = 3000;

export interface FeedState {
  readonly devices: ReadonlyMap<string, DeviceView>;
  /** `undefined` until the first answer. */
  readonly overview: Overview | undefined;
  /** Why the last attempt to catch up failed; the devices are then as last heard. */
  readonly fault: EdgeError | undefined;
}

/** A copy of a registry in the browser, kept current with one request at a time. */
export class DeviceFeed {
  readonly changed = new Signal();
  state: FeedState = { devices: new Map(), overview: undefined, fault: undefined };

  private revision: string | undefined;
  private clockOffsetMs = 0;
  private restUntil = 0;
  private following = false;
  private cancelPoll: Stop | undefined;
  private current: Promise<void> = Promise.resolve();
  private queued = false;

  constructor(
    private readonly source: DeviceSource,
    readonly clock: Clock,
  ) {}

  /** The gateway's time, which may differ from the browser's. */
  now(): number {
    return this.clock.elapsed() + this.clockOffsetMs;
  }

  /** Keeps up with the source until stopped. Following again later fetches only what was missed. */
  follow(): Stop {
    this.following = true;
    const stopListening = this.source.onNudge(() => {
      if (this.clock.elapsed() >= this.restUntil) this.catchUp();
    });
    this.catchUp();
    return () => {
      this.following = false;
      stopListening();
      this.cancelPoll?.();
    };
  }

  /** A change shows only once the gateway has stored it. */
  async edit(id: string, edit: DeviceEditBody): Promise<void> {
    // Catching up brings the new counts, or finds that the connection is lost.
    const device = await this.source.edit(id, edit).finally(() => this.catchUp());
    this.state = { ...this.state, devices: new Map(this.state.devices).set(device.id, device) };
    this.changed.emit();
  }

  /** Calls made during a fetch share the next one. */
  private catchUp(): void {
    if (this.queued) return;
    this.queued = true;
    this.current = this.current.then(() => {
      this.queued = false;
      return this.following ? this.attempt() : undefined;
    });
  }

  private async attempt(): Promise<void> {
    this.cancelPoll?.();
    try {
      if (this.revision === undefined || !(await this.applyChanges(this.revision))) await this.listAll();
    } catch (error) {
      this.state = { ...this.state, fault: toEdgeError(error) };
    }
    if (this.following) this.cancelPoll = this.clock.after(this.pauseMs(), () => this.catchUp());
    this.changed.emit();
  }

  private pauseMs(): number {
    const restMs = this.restUntil - this.clock.elapsed();
    if (restMs > 0) return restMs;
    return this.state.fault || this.revision === undefined ? RETRY_MS : POLL_MS;
  }

  /** Answers false if the changes cannot be had, and everything must be listed. */
  private async applyChanges(since: string): Promise<boolean> {
    const batch = await this.source.changes(since);
    if (batch.reset) return false;
    const devices = new Map(this.state.devices);
    for (const id of batch.removed) devices.delete(id);
    for (const device of batch.devices) devices.set(device.id, device);
    this.accept(batch, devices);
    return true;
  }

  private async listAll(): Promise<void> {
    const first = await this.source.list(null);
    const devices = new Map<string, DeviceView>();
    for (let page = first; ; page = await this.source.list(page.next)) {
      for (const device of page.devices) devices.set(device.id, device);
      if (page.next === null) break;
    }
    if (first.next !== null) this.restUntil = this.clock.elapsed() + REST_AFTER_LONG_LIST_MS;
    // The first page's revision, so that whatever changed between the pages comes with the next batch.
    this.accept(first, devices);
  }

  private accept({ counts, store, now, revision }: Overview, devices: FeedState['devices']): void {
    this.clockOffsetMs = now - this.clock.elapsed();
    this.revision = store.state === 'open' ? revision : undefined;
    // A deploy closes the store for a moment; the rows stay meanwhile.
    const reopening = store.state === 'opening' || store.state === 'closed';
    const overview = { counts, store, now, revision };
    this.state = reopening ? { ...this.state, fault: undefined } : { devices, overview, fault: undefined };
  }
}
