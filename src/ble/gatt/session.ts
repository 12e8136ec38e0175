import type { Clock } from '../../base/clock';
import { EdgeError } from '../../base/errors';
import { Backoff, sleep, withDeadline } from '../../base/waiting';
import { linkLost } from '../radio/link-errors';
import type { Peer } from '../radio/radio';
import type { Connection } from './connection';
import type { LeaveReason, SessionListener } from './events';
import { Faults } from './faults';
import { Runner } from './runner';
import type { Scheduler } from './scheduler';
import type { Step } from './steps';

const FIRST_RETRY_MS = 1000;
const LONGEST_RETRY_MS = 60_000;
/** A link that lasts so long has ended a run of failures. */
const STEADY_MS = 30_000;
/** The least turn of a device that listens for notifications on a shared link. */
const LISTENING_TURN_MS = 10_000;
const NOT_HEARD_MS = 30_000;
// A radio waits 10 s for the nodes that use it to close.
const EXIT_WRITES_MS = 7000;
const STOP_MS = 9000;

export interface SessionOptions {
  readonly address: string;
  readonly steps: readonly Step[];
  readonly scheduler: Scheduler;
  readonly clock: Clock;
  readonly listener: SessionListener;
  /** The stopping of the session before it, whose exit writes must come first. */
  readonly after?: Promise<void> | undefined;
}

/** Serves one device by one plan, across any number of links, until it is stopped. */
export class Session {
  private readonly stopping = new AbortController();
  private readonly outOfTime = new AbortController();
  private readonly backoff = new Backoff(FIRST_RETRY_MS, LONGEST_RETRY_MS);
  private readonly faults: Faults;
  private readonly runner: Runner;
  private readonly listens: boolean;
  private readonly finished: Promise<void>;
  private connection: Connection | undefined;
  private owesExit = false;

  constructor(private readonly options: SessionOptions) {
    const { steps, clock, listener } = options;
    this.faults = new Faults(listener);
    this.runner = new Runner(steps, clock, this.faults, this.stopping.signal, (values) =>
      listener.values(values),
    );
    this.listens = this.needs('read_notify');
    this.finished = this.run();
  }

  /** Emits no value from this moment; then makes the exit writes and disconnects. Never rejects. */
  async stop(): Promise<void> {
    const { clock } = this.options;
    this.stopping.abort();
    const cancel = clock.after(EXIT_WRITES_MS, () => {
      this.outOfTime.abort();
      void this.connection?.link.disconnect();
    });
    await withDeadline(clock, STOP_MS, this.finished, () => new Error('late')).catch(() => undefined);
    cancel();
  }

  private needs(type: Step['type']): boolean {
    return this.options.steps.some((step) => step.type === type && !step.optional);
  }

  private isStopping(): boolean {
    return this.stopping.signal.aborted;
  }

  private async run(): Promise<void> {
    const { scheduler, clock, after } = this.options;
    const { signal } = this.stopping;
    await after;
    while (!this.isStopping()) {
      try {
        await scheduler.visit(await this.find(), signal, (connection) => this.serve(connection));
        this.recover();
        if (!this.listens) await this.untilNextRound(signal);
      } catch (error) {
        if (this.isStopping()) break;
        // The radio tells of its own faults, once for all devices.
        if (scheduler.isReady) this.faults.raise('link', error);
        await sleep(clock, this.backoff.next(), signal);
      }
    }
    if (this.owesExit && this.needs('write_at_exit')) await this.returnToExit();
  }

  private find(): Promise<Peer> {
    const { address, scheduler, clock } = this.options;
    const cancel = clock.every(NOT_HEARD_MS, () => {
      if (!scheduler.isReady) return;
      const message = `${address} is not offering a connection. Check that it is on, in range and not connected to a phone.`;
      this.faults.raise('link', new EdgeError('DEVICE_NOT_HEARD', message, 'not heard'));
    });
    return scheduler.find(address, this.stopping.signal).finally(cancel);
  }

  private recover(): void {
    this.backoff.reset();
    this.faults.clear('link');
  }

  /** Returns when the turn is over or the session stops, and throws if the link ends first. */
  private async serve(connection: Connection): Promise<void> {
    const { clock, listener } = this.options;
    const cancelSteady = clock.after(STEADY_MS, () => this.recover());
    let reason: LeaveReason = 'lost';
    this.connection = connection;
    this.faults.suspend('link');
    listener.connected(connection.summary);
    try {
      this.owesExit = true;
      await this.runner.setUp(connection);
      await this.stay(connection);
      if (this.isStopping()) await this.exit(connection);
      reason = 'turn';
    } finally {
      cancelSteady();
      this.connection = undefined;
      listener.disconnected(this.isStopping() ? 'stopped' : reason);
    }
  }

  private async stay(connection: Connection): Promise<void> {
    const { address, clock } = this.options;
    const { lease, ended } = connection;
    const keepUntil = clock.elapsed() + (this.listens ? LISTENING_TURN_MS : 0);
    let dismissed = false;
    while (!this.isStopping()) {
      if (ended.aborted) throw ended.reason instanceof EdgeError ? ended.reason : linkLost(address);
      if (dismissed) return;
      await this.runner.round(connection);
      if (this.listens) lease.pin();
      const now = clock.elapsed();
      const mayLeave = now >= keepUntil;
      const wakeAt = Math.min(this.runner.nextRoundAt, mayLeave ? Infinity : keepUntil);
      dismissed = await this.idle(connection, wakeAt - now, mayLeave);
    }
  }

  /** Waits for `ms`, the link's end or a stop. Resolves to whether another device wants the link. */
  private async idle({ lease, ended }: Connection, ms: number, mayLeave: boolean): Promise<boolean> {
    const alarm = new AbortController();
    const wake = (): void => alarm.abort();
    const causes = [ended, this.stopping.signal];
    let dismissed = false;
    if (causes.some(({ aborted }) => aborted)) return false;
    for (const cause of causes) cause.addEventListener('abort', wake);
    if (mayLeave) {
      lease.offer(() => {
        dismissed = true;
        wake();
      });
    }
    await sleep(this.options.clock, Math.ceil(ms), alarm.signal);
    lease.offer(undefined);
    for (const cause of causes) cause.removeEventListener('abort', wake);
    return dismissed;
  }

  private async untilNextRound(signal: AbortSignal): Promise<void> {
    const { clock } = this.options;
    while (!signal.aborted && clock.elapsed() < this.runner.nextRoundAt) {
      await sleep(clock, Math.ceil(this.runner.nextRoundAt - clock.elapsed()), signal);
    }
  }

  private async exit(connection: Connection): Promise<void> {
    await this.runner.exit(connection);
    this.owesExit = false;
  }

  /** The device was set up, but is between turns or has lost its link. */
  private async returnToExit(): Promise<void> {
    const { address, scheduler, listener } = this.options;
    const { signal } = this.outOfTime;
    try {
      await scheduler.visit(await scheduler.find(address, signal), signal, (connection) => {
        this.connection = connection;
        return this.exit(connection);
      });
    } catch {
      const message = `The exit writes did not reach ${address} in time. Switch it off by hand if that matters.`;
      listener.failed(new EdgeError('EXIT_WRITES_MISSED', message));
    }
  }
}
