import type { Clock, Stop } from '../../base/clock';
import { EdgeError, messageOf } from '../../base/errors';
import { Signal } from '../../base/signal';
import { Backoff, sleep } from '../../base/waiting';
import type { Outgoing, Stored } from '../message';
import { encodeMessage } from './format';
import { busyError, Intake, type Arrival } from './intake';
import { MessageLog } from './message-log';

// A sync wears a card as much for one message as for many, so a few wait this long for company.
const GATHER_MS = 5;
const GATHERED_ENOUGH = 64;
const COMMIT_BYTES = 2 ** 20;
// Releases ride along with the next messages. Without any, they are saved after this many or this long.
const RELEASES_PER_SAVE = 1000;
const SAVE_RELEASES_MS = 1000;
// The previous deploy or process may still be letting go of the store.
const LOCK_PATIENCE_MS = 5000;

export type OutboxState = { kind: 'opening' | 'open' | 'closed' } | { kind: 'fault'; error: EdgeError };

export interface OutboxOptions {
  readonly folder: string;
  readonly maxBytes: number;
  readonly clock: Clock;
}

/** A queue on disk: it accepts a message once that is synced, and keeps it until it is released. */
export class Outbox {
  state: OutboxState = { kind: 'opening' };
  /** The state or the backlog has changed. */
  readonly changed = new Signal();
  readonly refused = new Signal<EdgeError>();
  private log: MessageLog | undefined;
  private readonly intake = new Intake();
  private readonly closing = new AbortController();
  private readonly running: Promise<void>;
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

  /** Resolves once the message is on disk. Rejects with an `EdgeError` if it was refused. */
  add(message: Outgoing): Promise<void> {
    return new Promise((accept, refuse) => {
      const arrival = { record: encodeMessage(message), accept, refuse };
      if (this.state.kind === 'fault') this.refuse([arrival], this.state.error);
      else if (this.state.kind === 'closed') this.refuse([arrival], closedError());
      else if (!this.intake.push(arrival)) this.refuse([arrival], (this.busy ??= busyError()));
      else if (this.intake.length === 1) this.wakeIn(GATHER_MS);
      else if (this.intake.length === GATHERED_ENOUGH) this.idle?.wake();
    });
  }

  /** The next few messages from `from` on, or none if the store has failed. One call at a time. */
  async read(from: number): Promise<Stored[]> {
    const { log } = this;
    if (!log || this.state.kind !== 'open') return [];
    try {
      const messages = await log.read(from);
      if (messages.length === 0 && from < log.end) throw new Error(`message ${from} is missing`);
      return messages;
    } catch (error) {
      this.readFault = error;
      this.idle?.wake();
      return [];
    }
  }

  /** Gives up the messages before `head`, which must have been read since the store last opened. */
  release(head: number): void {
    if (!this.log || head <= this.log.head) return;
    const wasSaved = this.log.unsavedReleases === 0;
    this.log.release(head);
    if (this.log.unsavedReleases >= RELEASES_PER_SAVE) this.idle?.wake();
    else if (wasSaved) this.wakeIn(SAVE_RELEASES_MS);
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
    const { clock, folder } = this.options;
    const backoff = new Backoff(250, 30_000);
    const patientUntil = clock.elapsed() + LOCK_PATIENCE_MS;
    for (;;) {
      try {
        this.log = await MessageLog.open(folder, this.head);
        await this.serve(this.log, backoff);
        return;
      } catch (thrown) {
        const error = this.explain(thrown);
        if (error.code === 'STORE_LOCKED' && clock.elapsed() < patientUntil) {
          await sleep(clock, 250);
          continue;
        }
        this.enter({ kind: 'fault', error });
        this.refuse(this.intake.take(), error);
        await sleep(clock, backoff.next(), this.closing.signal);
        if (this.isClosing) break;
      }
    }
    this.enter({ kind: 'closed' });
  }

  /** Writes until the outbox closes. After a failure LevelDB takes no more writes until it is opened again. */
  private async serve(log: MessageLog, backoff: Backoff): Promise<void> {
    try {
      this.readFault = undefined;
      this.enter({ kind: 'open' });
      while (!this.isClosing || this.intake.length > 0 || log.unsavedReleases > 0) {
        await this.untilDue(log);
        if (this.readFault !== undefined) throw this.explain(this.readFault);
        await this.commit(log);
        backoff.reset();
      }
      this.enter({ kind: 'closed' });
    } catch (error) {
      this.enter({ kind: 'fault', error: this.explain(error) });
      throw error;
    } finally {
      await log.close().catch(() => undefined);
    }
  }

  private async untilDue({ unsavedReleases }: MessageLog): Promise<void> {
    const { length } = this.intake;
    const isDue = length >= GATHERED_ENOUGH || unsavedReleases >= RELEASES_PER_SAVE;
    if (isDue || this.isClosing || this.readFault !== undefined) return;
    await new Promise<void>((wake) => {
      this.idle = { wake, dueAt: Infinity };
      if (length > 0) this.wakeIn(GATHER_MS);
      else if (unsavedReleases > 0) this.wakeIn(SAVE_RELEASES_MS);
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

  private async commit(log: MessageLog): Promise<void> {
    const { maxBytes } = this.options;
    const fitting: Arrival[] = [];
    const surplus: Arrival[] = [];
    let room = maxBytes - log.bytes;
    for (const arrival of this.intake.take(COMMIT_BYTES)) {
      const fits = arrival.record.length <= room;
      if (fits) room -= arrival.record.length;
      (fits ? fitting : surplus).push(arrival);
    }
    if (surplus.length > 0) this.refuse(surplus, fullError(maxBytes));
    try {
      await log.commit(fitting.map(({ record }) => record));
    } catch (error) {
      this.refuse(fitting, this.explain(error));
      throw error;
    }
    for (const { accept } of fitting) accept();
    if (fitting.length > 0) this.changed.emit();
  }

  private refuse(arrivals: readonly Arrival[], error: EdgeError): void {
    for (const { refuse } of arrivals) {
      refuse(error);
      this.refused.emit(error);
    }
  }

  private enter(state: OutboxState): void {
    this.state = state;
    this.changed.emit();
  }

  private explain(error: unknown): EdgeError {
    if (error instanceof EdgeError) return error;
    const message =
      `The outbox in ${this.options.folder} failed: ${messageOf(error)}. New messages are refused until it ` +
      'works again. Check the disk and its free space.';
    return new EdgeError('STORE_UNAVAILABLE', message, 'store unavailable');
  }
}

function fullError(maxBytes: number): EdgeError {
  const message =
    `The outbox has reached its limit of ${maxBytes / 2 ** 20} MB, so this message was refused. ` +
    'Restore the connection to the broker, or raise maxQueueMb in the uplink.';
  return new EdgeError('OUTBOX_FULL', message);
}

function closedError(): EdgeError {
  return new EdgeError(
    'OUTBOX_CLOSED',
    'The uplink has stopped, so this message was refused. Send it again.',
  );
}
