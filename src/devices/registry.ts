import { isDeepStrictEqual } from 'node:util';
import type { Clock, Stop } from '../base/clock';
import { EdgeError, toEdgeError } from '../base/errors';
import { Signal, type Listenable } from '../base/signal';
import { quote } from '../base/text';
import { Backoff, withDeadline } from '../base/waiting';
import type { DeviceView, Readings, StatusCounts } from './api-types';
import type { DeviceRecord, Plan } from './device';
import type { DeviceStore, StoredDevice } from './device-store';
import { DeviceTable } from './device-table';
import type { DeviceChange, Directory, Findings, InspectPolicy, Protocol } from './directory';
import type { DeviceEdit } from './edits';
import { blankRecord, type Sighting } from './sighting';
import type { SiteView } from './site-view';

const FLUSH_EVERY_MS = 10 * 60_000;
const FLUSH_BATCH = 500;
const OPEN_DEADLINE_MS = 60_000;
const MAX_WAITING_CHANGES = 10_000;
const OTHER_PROTOCOL = 'other';

export interface RegistrySettings {
  readonly maxPending: number;
  readonly pendingHours: number;
  readonly inspect: InspectPolicy;
}

export type RegistryState =
  { readonly state: 'opening' | 'open' | 'closed' } | { readonly state: 'failed'; readonly error: EdgeError };

/**
 * Every known device. Reads and sightings are served from memory. Changes run one at a time, and each reaches the
 * disk before it reaches memory.
 */
export class Registry implements Directory {
  readonly settled: Promise<void>;
  readonly changed: Listenable<DeviceChange>;
  /** The id of each listed device that is heard. */
  readonly sighted = new Signal<string>();
  readonly stateChanged = new Signal();
  /** A save in the background failed. It is tried again. */
  readonly faulted = new Signal<EdgeError>();
  site: SiteView | undefined;
  private readonly inspectors = new Set<(id: string) => Promise<void>>();
  private current: RegistryState = { state: 'opening' };
  private readonly table = new DeviceTable();
  private readonly unsaved = new Set<string>();
  private readonly backoff = new Backoff(1000, 60_000);
  private lastInLine: Promise<unknown> = Promise.resolve();
  private waiting = 0;
  private stopTimer: Stop | undefined;

  constructor(
    private readonly store: DeviceStore,
    private readonly protocols: readonly Protocol[],
    private readonly clock: Clock,
    public settings: RegistrySettings,
  ) {
    this.changed = this.table.changed;
    this.changed.listen(({ id, after }) => {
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

  get state(): RegistryState {
    return this.current;
  }

  get inspect(): InspectPolicy {
    return this.settings.inspect;
  }

  get counts(): StatusCounts {
    return { ...this.table.counts };
  }

  get(id: string): DeviceRecord | undefined {
    return this.table.get(this.spell(id))?.record;
  }

  all(): Iterable<DeviceRecord> {
    return this.table.records();
  }

  view(id: string): DeviceView | undefined {
    const view = this.table.view(this.spell(id));
    return (
      view && {
        ...view,
        heardBy: this.site?.heardBy(view.id) ?? [],
        readBy: this.site?.readBy(view.id) ?? null,
      }
    );
  }

  runsHere(id: string): boolean {
    return this.site?.runsHere(this.spell(id)) ?? true;
  }

  serveInspections(inspect: (id: string) => Promise<void>): Stop {
    this.inspectors.add(inspect);
    return () => void this.inspectors.delete(inspect);
  }

  /** Like `view`, but throws the reason why there is none. */
  require(id: string): DeviceView {
    this.requireOpen();
    const view = this.view(id);
    if (view) return view;
    const message = `No device ${quote(id)} is listed. Check the id, or add the device first.`;
    throw new EdgeError('DEVICE_NOT_FOUND', message, 'unknown device');
  }

  keyOf(id: string): Buffer | undefined {
    return this.table.get(this.spell(id))?.key;
  }

  annotate(id: string, findings: Findings): void {
    const device = this.table.get(this.spell(id));
    if (!device || this.current.state !== 'open') return;
    const { record } = device;
    const { services = record.services, model = record.model, maker = record.maker } = findings;
    const { problem = record.problem } = findings;
    const learned =
      model !== record.model || maker !== record.maker || !isDeepStrictEqual(services, record.services);
    if (learned) this.learn(device, { ...record, services, model, maker, problem });
    else if (problem !== record.problem) this.table.set({ ...device, record: { ...record, problem } });
  }

  heard(id: string, readings?: Readings): void {
    this.sight(id, { readings, transient: true });
  }

  /** Notes that a device was heard, and lists it as pending if it is new and there is room. Never waits for the disk. */
  sight(givenId: string, sighting: Sighting): DeviceRecord | undefined {
    if (this.current.state !== 'open') return undefined;
    const id = this.spell(givenId, sighting.protocol);
    const listed = this.table.get(id);
    if (!listed) {
      const { maxPending } = this.settings;
      if (sighting.transient || !this.table.admits(sighting.model !== undefined, maxPending))
        return undefined;
      this.table.trim(maxPending - 1);
    }
    const device = listed ?? this.blank(id, sighting.protocol);
    const before = device.record;
    const now = this.clock.now();
    const record = {
      ...before,
      name: sighting.name ?? before.name,
      // The first model stays, as one device may send several formats in turn.
      model: before.model ?? sighting.model ?? null,
      maker: before.maker ?? sighting.maker ?? null,
      firstSeen: before.firstSeen ?? now,
      lastSeen: now,
      rssi: sighting.rssi ?? before.rssi,
    };
    const isNews =
      before.firstSeen === null || record.model !== before.model || (!before.name && !!record.name);
    this.unsaved.add(id);
    if (isNews) this.learn(device, record);
    else this.table.set({ record, key: device.key, extra: device.extra }, true);
    this.table.noteReadings(id, sighting.readings, now);
    this.sighted.emit(id);
    return record;
  }

  /** Changes a listed device. `by` names who did, such as `user:ada`. */
  update(id: string, edit: DeviceEdit, by: string): Promise<DeviceView> {
    return this.change(() => this.commit(this.table.get(this.require(id).id) ?? this.blank(id), edit, by));
  }

  /** Adds a device ahead of its arrival, or changes it if it has arrived already. */
  add(
    id: string,
    edit: DeviceEdit,
    by: string,
    protocol?: string,
  ): Promise<{ device: DeviceView; isNew: boolean }> {
    return this.change(async () => {
      const spelled = this.spell(id, protocol);
      const listed = this.table.get(spelled);
      return { device: await this.commit(listed ?? this.blank(spelled, protocol), edit, by), isNew: !listed };
    });
  }

  forget(givenId: string): Promise<void> {
    return this.change(async () => {
      const { id } = this.require(givenId);
      await this.store.write([[id, undefined]]);
      this.table.delete(id);
    });
  }

  /** Finishes the changes under way, and saves what was heard. */
  async close(): Promise<void> {
    this.enter({ state: 'closed' });
    this.stopTimer?.();
    await this.flush();
    await this.inLine(() => this.store.close());
  }

  private open(): Promise<void> {
    return this.inLine(async () => {
      let devices: StoredDevice[];
      try {
        devices = await this.store.open();
      } catch (error) {
        if (this.current.state !== 'closed')
          this.stopTimer = this.clock.after(this.backoff.next(), () => void this.open());
        this.enter({ state: 'failed', error: toEdgeError(error) });
        return;
      }
      if (this.current.state === 'closed') return;
      this.current = { state: 'open' };
      devices.sort((a, b) => (a.record.lastSeen ?? 0) - (b.record.lastSeen ?? 0));
      for (const device of devices) this.table.set({ ...device, record: this.withPlan(device.record) });
      this.tidy();
      this.stopTimer = this.clock.every(FLUSH_EVERY_MS, () => {
        this.tidy();
        void this.flush();
      });
      this.stateChanged.emit();
    });
  }

  private enter(state: RegistryState): void {
    if (this.current.state === 'closed') return;
    this.current = state;
    this.stateChanged.emit();
  }

  private requireOpen(): void {
    // Changes that were accepted before closing still find their devices.
    if (this.current.state === 'failed') throw this.current.error;
  }

  /** The id under which a device is listed. An id of another protocol may merely look like an address. */
  private spell(id: string, protocolName?: string): string {
    if (this.table.get(id)) return id;
    for (const protocol of this.protocols) {
      const spelled = (protocolName ?? protocol.name) === protocol.name ? protocol.parseId(id) : undefined;
      if (spelled !== undefined) return spelled;
    }
    return id;
  }

  private blank(id: string, protocol?: string): StoredDevice {
    const name =
      protocol ?? this.protocols.find((each) => each.parseId(id) !== undefined)?.name ?? OTHER_PROTOCOL;
    return { record: blankRecord(id, name), key: undefined };
  }

  private protocolOf(record: DeviceRecord): Protocol | undefined {
    return this.protocols.find(({ name }) => name === record.protocol);
  }

  private withPlan(record: DeviceRecord): DeviceRecord {
    if (record.status !== 'approved' || record.plan) return record;
    return { ...record, plan: this.protocolOf(record)?.suggestPlan(record) ?? null };
  }

  private parsePlan(record: DeviceRecord, plan: unknown): Plan | null | undefined {
    if (plan === undefined || plan === null) return plan;
    const protocol = this.protocolOf(record);
    if (protocol) return protocol.parsePlan(plan);
    const message = `A device of the protocol ${quote(record.protocol)} cannot have a plan. Leave the plan out.`;
    throw new EdgeError('INVALID_PLAN', message);
  }

  private learn(device: StoredDevice, learned: DeviceRecord): void {
    const record = this.withPlan(learned);
    this.unsaved.add(record.id);
    this.table.set({ ...device, record });
    if (record.plan !== learned.plan) void this.flush();
  }

  private async commit(device: StoredDevice, edit: DeviceEdit, by: string): Promise<DeviceView> {
    const { id } = device.record;
    const { status, alias, tags } = edit;
    const plan = this.parsePlan(device.record, edit.plan);
    const isDecided = status !== 'pending';
    const decision = status && {
      status,
      decidedBy: isDecided ? by : null,
      decidedAt: isDecided ? this.clock.now() : null,
    };
    const given = Object.entries({ alias, tags, plan }).filter(([, value]) => value !== undefined);
    const edited = ({ record, key, extra }: StoredDevice): StoredDevice => ({
      record: this.withPlan({ ...record, ...decision, ...Object.fromEntries(given) }),
      key: edit.key === undefined ? key : (edit.key ?? undefined),
      extra,
    });
    await this.store.write([[id, edited(device)]]);
    // While the disk was busy, the device may have been heard again, or pushed out by a flood.
    this.table.set(edited(this.table.get(id) ?? device));
    return this.require(id);
  }

  private async change<T>(work: () => Promise<T>): Promise<T> {
    if (this.current.state === 'opening') await this.settled;
    this.requireOpen();
    if (this.current.state === 'closed') {
      throw new EdgeError(
        'STORE_CLOSED',
        'The device list is being deployed or stopped. Try again in a moment.',
      );
    }
    if (this.waiting >= MAX_WAITING_CHANGES) {
      throw new EdgeError('STORE_BUSY', 'Too many changes are waiting for the disk. Try again in a moment.');
    }
    return this.inLine(work);
  }

  private inLine<T>(work: () => Promise<T>): Promise<T> {
    this.waiting += 1;
    const result = this.lastInLine.then(work).finally(() => (this.waiting -= 1));
    this.lastInLine = result.catch(() => undefined);
    return result;
  }

  private tidy(): void {
    this.table.expire(this.clock.now() - this.settings.pendingHours * 3_600_000);
    this.table.trim(this.settings.maxPending);
  }

  private flush(): Promise<void> {
    return this.inLine(async () => {
      const ids = [...this.unsaved];
      for (let start = 0; start < ids.length; start += FLUSH_BATCH) {
        const batch = ids.slice(start, start + FLUSH_BATCH);
        for (const id of batch) this.unsaved.delete(id);
        try {
          await this.store.write(batch.map((id) => [id, this.table.get(id)]));
        } catch (error) {
          for (const id of batch) if (this.table.get(id) ?? this.store.has(id)) this.unsaved.add(id);
          this.faulted.emit(toEdgeError(error));
          return;
        }
        // One that was pushed out during the write is on the disk now, and must go with the next.
        for (const id of batch) if (!this.table.get(id) && this.store.has(id)) this.unsaved.add(id);
      }
    });
  }
}
