import type { Clock, Stop } from '../../base/clock';
import { codeOf, type EdgeError } from '../../base/errors';
import { Signal } from '../../base/signal';
import { Backoff, sleep } from '../../base/waiting';
import type { Outgoing, Stored } from '../model/message';
import { busyError, closedError, damagedError, explainFault, fullError, repairedError } from './faults';
import { encodeMessage } from './format';
import { WriteBuffer, type Arrival } from './write-buffer';
import { SHORT_WAIT_MS, WriteTiming } from './write-timing';
import { MessageLog } from './message-log';
import { CapacityPolicy, type Loss, type CapacityOptions } from './capacity-policy';

export type { Loss, WhenFull } from './capacity-policy';

// So many fill several pages, and gain little by waiting for more.
const GATHERED_ENOUGH = 64;
// Space is freed a file at a time, so a file is a small part of the limit.
const MAX_SEGMENT_BYTES = 2 ** 20;
const LEAST_SEGMENTS = 16;
// Progress is saved with the next messages. Without any, it is saved after this many releases or this long.
const RELEASES_PER_SAVE = 1000;
const SAVE_PROGRESS_MS = 1000;
// The previous deploy or process may still be letting go of the store.
const LOCK_WAIT_MS = 5000;

export type OutboxState = { kind: 'opening' | 'open' | 'closed' } | { kind: 'fault'; error: EdgeError };

export interface OutboxOptions extends CapacityOptions {
  readonly clock: Clock;
}

/** A queue on disk: it accepts a message once that is synced, and keeps it until it is released. */
export class Outbox {
  state: OutboxState = { kind: 'opening' };
  /** The state or the backlog has changed. */
  readonly changed = new Signal();
  /** Its lock was damaged, and has been made anew. */
  readonly repaired = new Signal<EdgeError>();
  readonly refused = new Signal<EdgeError>();
  readonly dropped = new Signal<Loss>();
  private log: MessageLog | undefined;
  private readonly timing = new WriteTiming();
  private writeDueAt = Infinity;
  private writing = 0;
  private readonly writeBuffer = new WriteBuffer();
  private readonly closing = new AbortController();
  private readonly running: Promise<void>;
  private readonly awaitingCut: (() => void)[] = [];
  private readFault: unknown;
  private busy: EdgeError | undefined;
  private idle: { readonly wake: () => void; dueAt: number; cancel?: Stop } | undefined;

  constructor(private readonly options: OutboxOptions) {
    this.running = this.run();
  }

  /** The sequence number of the oldest message. */
  get head(): number {
    return this.log?.head ?? 0;
  }

  /** The sequence number after the newest message. */
  get end(): number {
    return this.log?.end ?? 0;
  }

  /** How many messages have been added, and are not on disk yet. */
  get unwritten(): number {
    return this.writeBuffer.length + this.writing;
  }

  /** Resolves with its sequence number once the message is on disk. Rejects with an `EdgeError` if it was refused. */
  add(message: Outgoing): Promise<number> {
    return new Promise((accept, refuse) => {
      const arrival = { record: encodeMessage(message), accept, refuse };
      if (this.state.kind === 'fault') this.refuse([arrival], this.state.error);
      else if (this.state.kind === 'closed') this.refuse([arrival], closedError());
      else if (!this.writeBuffer.push(arrival)) this.refuse([arrival], (this.busy ??= busyError()));
      else this.planWrite();
    });
  }

  /** Has the messages that wait for company written now. */
  hurry(): void {
    if (this.writeBuffer.length > 0) this.writeIn(SHORT_WAIT_MS);
  }

  /** Resolves once it is open, and rejects with the reason if it cannot be. */
  async opened(): Promise<void> {
    while (this.state.kind === 'opening') {
      await new Promise<void>((resolve) => {
        const stop = this.changed.listen(() => {
          stop();
          resolve();
        });
      });
    }
    if (this.state.kind === 'fault') throw this.state.error;
    if (this.state.kind === 'closed') throw closedError();
    if (this.readFault !== undefined) throw this.explain(this.readFault);
  }

  /**
   * The next few messages from `from` on. There are none if the store has failed, if they were dropped meanwhile, or
   * if they are damaged; damaged ones are given up once all before them have been released.
   */
  async read(from: number): Promise<Stored[]> {
    const { log } = this;
    if (!log || this.state.kind !== 'open' || from < log.head || from >= log.end) return [];
    try {
      const found = await log.read(from);
      if ('messages' in found) return found.messages;
      const count = found.damagedUntil - log.head;
      if (log !== this.log || log.head < from || count <= 0) return [];
      this.release(found.damagedUntil);
      this.reportDamage(count);
    } catch (error) {
      if (log === this.log) this.readFault = error;
      this.idle?.wake();
    }
    return [];
  }

  /** Whether a batch that may have been sent ends before message `sequence`. */
  isCut(sequence: number): boolean {
    return this.log?.cuts.includes(sequence) ?? false;
  }

  /** Notes that a batch ends before message `sequence`, and resolves once a restart would know that too. */
  cut(sequence: number): Promise<void> {
    if (this.state.kind !== 'open') return Promise.resolve();
    this.log?.cuts.push(sequence);
    this.idle?.wake();
    return new Promise((resolve) => this.awaitingCut.push(resolve));
  }

  /** Gives up the messages before `head`. */
  release(head: number): void {
    if (!this.log || head <= this.log.head) return;
    const wasSaved = this.log.unsaved === 0;
    this.log.release(head);
    if (this.log.unsaved >= RELEASES_PER_SAVE) this.idle?.wake();
    else if (wasSaved) this.wakeIn(SAVE_PROGRESS_MS);
    this.changed.emit();
  }

  /** First writes every message that waits, also those that arrive meanwhile. */
  close(): Promise<void> {
    this.closing.abort();
    this.idle?.wake();
    return this.running;
  }

  private get isClosing(): boolean {
    return this.closing.signal.aborted;
  }

  private async run(): Promise<void> {
    const { clock, folder, maxBytes } = this.options;
    const segmentBytes = Math.min(MAX_SEGMENT_BYTES, Math.ceil(maxBytes / LEAST_SEGMENTS));
    const backoff = new Backoff(250, 30_000);
    const waitUntil = clock.elapsed() + LOCK_WAIT_MS;
    for (;;) {
      try {
        const { end } = this;
        this.log = await MessageLog.open(folder, segmentBytes, this.head, () =>
          this.repaired.emit(repairedError(folder)),
        );
        const lost = this.log.missing + Math.max(end - this.log.end, 0);
        if (lost > 0) this.reportDamage(lost);
        await this.serve(this.log, backoff);
        return;
      } catch (thrown) {
        const error = this.explain(thrown);
        if (error.code === 'STORE_LOCKED' && clock.elapsed() < waitUntil) {
          await sleep(clock, 250);
          continue;
        }
        this.enter({ kind: 'fault', error });
        this.refuse(this.writeBuffer.take(), error);
        await sleep(clock, backoff.next(), this.closing.signal);
        if (this.isClosing) break;
      }
    }
    this.enter({ kind: 'closed' });
  }

  /** Writes until the outbox closes, or has to be opened anew. */
  private async serve(log: MessageLog, backoff: Backoff): Promise<void> {
    const capacity = new CapacityPolicy(log, this.options, (loss) => {
      this.dropped.emit(loss);
      this.changed.emit();
    });
    try {
      this.readFault = undefined;
      this.enter({ kind: 'open' });
      while (!this.isClosing || this.writeBuffer.length > 0 || log.unsaved > 0) {
        await this.untilDue(log);
        if (this.readFault !== undefined) throw this.explain(this.readFault);
        await Promise.all([this.saveProgress(log), this.isWriteDue && this.commit(log, capacity)]);
        await log.sweep();
        backoff.reset();
      }
      this.enter({ kind: 'closed' });
    } catch (error) {
      this.enter({ kind: 'fault', error: this.explain(error) });
      throw error;
    } finally {
      for (const resolve of this.awaitingCut.splice(0)) resolve();
      await log.close().catch(() => undefined);
    }
  }

  private get isWriteDue(): boolean {
    const isEnough = this.writeBuffer.length >= GATHERED_ENOUGH;
    return isEnough || this.isClosing || this.options.clock.elapsed() >= this.writeDueAt;
  }

  private planWrite(): void {
    const { length } = this.writeBuffer;
    const now = this.options.clock.elapsed();
    if (length === 1) this.writeIn(this.timing.waitMs(now, this.writing > 0));
    else this.timing.joined(now);
    if (length === GATHERED_ENOUGH) this.idle?.wake();
  }

  private writeIn(ms: number): void {
    this.writeDueAt = Math.min(this.writeDueAt, this.options.clock.elapsed() + ms);
    this.wakeIn(ms);
  }

  private async untilDue({ unsaved }: MessageLog): Promise<void> {
    const isDue = this.isWriteDue || unsaved >= RELEASES_PER_SAVE || this.awaitingCut.length > 0;
    if (isDue || this.readFault !== undefined) return;
    await new Promise<void>((wake) => {
      this.idle = { wake, dueAt: Infinity };
      if (this.writeBuffer.length > 0) this.wakeIn(this.writeDueAt - this.options.clock.elapsed());
      if (unsaved > 0) this.wakeIn(SAVE_PROGRESS_MS);
    });
    this.idle?.cancel?.();
    this.idle = undefined;
  }

  private wakeIn(ms: number): void {
    const { idle } = this;
    const dueAt = this.options.clock.elapsed() + ms;
    if (!idle || idle.dueAt <= dueAt) return;
    idle.cancel?.();
    idle.dueAt = dueAt;
    idle.cancel = this.options.clock.after(ms, idle.wake);
  }

  private async saveProgress(log: MessageLog): Promise<void> {
    const waiting = this.awaitingCut.splice(0);
    if (log.unsaved > 0 || waiting.length > 0) await log.saveProgress(waiting.length > 0);
    for (const resolve of waiting) resolve();
  }

  /** A failed write refuses its own messages and no more: the outbox stays open, so that it can empty. */
  private async commit(log: MessageLog, capacity: CapacityPolicy): Promise<void> {
    const fitting = this.takeFitting(log, capacity);
    // What did not fit into this write goes into the next at once.
    this.writeDueAt = this.writeBuffer.length > 0 ? 0 : Infinity;
    if (fitting.length === 0) return;
    this.writing = fitting.length;
    try {
      await capacity.write(fitting.map(({ record }) => record));
    } catch (error) {
      this.refuse(fitting, this.explain(error));
      // Someone has removed the folder.
      if (codeOf(error) === 'ENOENT') throw error;
      return;
    } finally {
      this.writing = 0;
      this.timing.written(this.options.clock.elapsed());
    }
    fitting.forEach(({ accept }, index) => accept(log.end - fitting.length + index));
    // After those who were told their numbers have had their turn.
    await Promise.resolve();
    this.changed.emit();
  }

  private takeFitting(log: MessageLog, capacity: CapacityPolicy): Arrival[] {
    let full: EdgeError | undefined;
    while (this.writeBuffer.length > 0) {
      const { fitting, surplus } = capacity.partition(this.writeBuffer.take(log.writeBytes));
      if (surplus.length > 0) this.refuse(surplus, (full ??= fullError(this.options.maxBytes)));
      if (fitting.length > 0) return fitting;
    }
    return [];
  }

  private refuse(arrivals: readonly Arrival[], error: EdgeError): void {
    for (const { refuse } of arrivals) {
      refuse(error);
      this.refused.emit(error);
    }
  }

  private reportDamage(count: number): void {
    this.dropped.emit({ count, error: damagedError(count, this.options.folder) });
  }

  private enter(state: OutboxState): void {
    this.state = state;
    this.changed.emit();
  }

  private explain(error: unknown): EdgeError {
    return explainFault(error, this.options.folder);
  }
}
