import type { Clock } from '../../base/clock';
import { codeOf, EdgeError } from '../../base/errors';
import { Backoff, sleep, withDeadline } from '../../base/waiting';
import { notHeard } from '../radio/link-errors';
import type { Peer } from '../radio/radio';
import { onAbort, waitFor, type Interrupt } from './links/interruptible-wait';
import type { CommandQueue } from './commands/command-queue';
import { runCommand } from './commands/command-runner';
import type { Connection } from './links/connection';
import type { LeaveReason, SessionListener } from './model/events';
import { FaultTracker } from './execution/fault-tracker';
import { StepRunner } from './execution/step-runner';
import type { Scheduler } from './links/scheduler';
import type { Program, Step } from './model/steps';
import type { Subscriptions } from './commands/subscriptions';
import { ReleasePolicy, type Needs } from './links/release-policy';

const FIRST_RETRY_MS = 1000;
const LONGEST_RETRY_MS = 60_000;
/** The longest pause between attempts while a command waits. */
const URGENT_RETRY_MS = 4000;
/** A link that lasts so long has ended a run of failures. */
const STEADY_MS = 30_000;
const NOT_HEARD_MS = 30_000;
/** After a link was left for an overdue answer, the time in which that answer can go nowhere. */
const OVERDUE_PAUSE_MS = 3000;
/** After a stop, an operation that takes longer is cut off, so that the exit writes still have time on a new link. */
const WIND_DOWN_MS = 2500;
// A radio waits 10 s for the nodes that use it to close.
const EXIT_WRITES_MS = 7000;
const STOP_MS = 9000;

export interface SessionOptions {
  readonly address: string;
  readonly program: Program;
  readonly commands: CommandQueue;
  readonly subscriptions: Subscriptions;
  /** Aborts, with the error for its commands, when the device is no longer served by any plan. */
  readonly servingStopped: AbortSignal;
  readonly scheduler: Scheduler;
  readonly clock: Clock;
  readonly listener: SessionListener;
  /** The stopping of the session before it, whose exit writes must come first. */
  readonly after?: Promise<void> | undefined;
}

/** Serves one device by one plan, and carries out its commands, across any number of links until it is stopped. */
export class Session {
  private readonly stopping = new AbortController();
  private readonly outOfTime = new AbortController();
  private readonly backoff = new Backoff(FIRST_RETRY_MS, LONGEST_RETRY_MS);
  private readonly onStop = onAbort(this.stopping.signal);
  private readonly onCommands: Interrupt = (wake) => this.options.commands.changed.listen(wake);
  private readonly faults: FaultTracker;
  private readonly runner: StepRunner;
  private readonly finished: Promise<void>;
  private connection: Connection | undefined;
  /** The plan has not been set up yet, or it prefers a link and its last one was lost. */
  private owesConnection: boolean;
  private exit: 'none' | 'owed' | 'begun' = 'none';
  private mayReconnect = true;

  constructor(private readonly options: SessionOptions) {
    const { program, clock, listener, subscriptions } = options;
    this.faults = new FaultTracker(listener);
    this.runner = new StepRunner(program.steps, clock, this.faults, this.stopping.signal, (values) =>
      listener.values(values),
    );
    this.owesConnection = program.steps.length > 0;
    this.finished = this.run().finally(subscriptions.ended.listen((step) => this.faults.clear(step)));
  }

  /**
   * Emits no value from this moment; then makes the exit writes and disconnects. Never rejects.
   * @param mayReconnect Whether a device that is not connected is dialled for its exit writes.
   */
  async stop(mayReconnect: boolean): Promise<void> {
    const { clock } = this.options;
    const hangUp = (): void => void this.connection?.link.disconnect();
    this.mayReconnect = mayReconnect;
    this.stopping.abort();
    const timers = [
      clock.after(WIND_DOWN_MS, () => {
        if (this.exit !== 'begun') hangUp();
      }),
      clock.after(EXIT_WRITES_MS, () => {
        this.outOfTime.abort();
        hangUp();
      }),
    ];
    await withDeadline(clock, STOP_MS, this.finished, () => new Error('late')).catch(() => undefined);
    for (const cancel of timers) cancel();
  }

  private requires(type: Step['type']): boolean {
    return this.options.program.steps.some((step) => step.type === type && !step.optional);
  }

  private needs(): Needs {
    const { program, commands, subscriptions } = this.options;
    return {
      listens: program.stayConnected === true || subscriptions.all.length > 0 || this.requires('read_notify'),
      hasCommands: !commands.isEmpty,
      prefersLink: program.steps.some(({ type }) => type === 'write_at_exit' || type === 'read_notify'),
      nextRoundAt: this.runner.nextRoundAt,
    };
  }

  private wantsLink(): boolean {
    const { listens, hasCommands, nextRoundAt } = this.needs();
    return this.owesConnection || listens || hasCommands || this.options.clock.elapsed() >= nextRoundAt;
  }

  private isStopping(): boolean {
    return this.stopping.signal.aborted;
  }

  private async run(): Promise<void> {
    const { clock, after } = this.options;
    await after;
    while (!this.isStopping()) {
      if (this.wantsLink()) await this.connectAndServe().catch((error: unknown) => this.backOff(error));
      else {
        this.recover();
        await waitFor(clock, this.runner.nextRoundAt - clock.elapsed(), this.onStop, this.onCommands);
      }
    }
    if (this.exit !== 'none' && this.mayReconnect && this.requires('write_at_exit'))
      await this.reconnectToExit();
  }

  private async connectAndServe(): Promise<void> {
    const { scheduler, commands, subscriptions, clock } = this.options;
    const attempt = new AbortController();
    const reconsider = (): void => {
      if (this.isStopping() || (!this.connection && !this.wantsLink())) attempt.abort();
    };
    const stops = [
      this.onStop(reconsider),
      ...[commands.changed, subscriptions.ended].map((each) => each.listen(reconsider)),
    ];
    try {
      const peer = await this.find(attempt.signal);
      const reason = await scheduler.withConnection(peer, attempt.signal, (each) => this.serve(each));
      this.recover();
      if (reason === 'unanswered') await sleep(clock, OVERDUE_PAUSE_MS, this.stopping.signal);
    } catch (error) {
      if (!attempt.signal.aborted) throw error;
    } finally {
      for (const stop of stops) stop();
    }
  }

  private find(signal: AbortSignal): Promise<Peer> {
    const { address, scheduler, clock, program } = this.options;
    const cancel = clock.every(NOT_HEARD_MS, () => {
      if (scheduler.isReady && !program.sleeps) this.faults.raise('link', notHeard(address));
    });
    return scheduler.find(address, signal).finally(cancel);
  }

  private async backOff(error: unknown): Promise<void> {
    const { scheduler, clock, commands, program } = this.options;
    if (this.isStopping() || !this.wantsLink()) return;
    const fellAsleep = program.sleeps === true && codeOf(error) === 'LINK_LOST';
    // The radio tells of its own faults, once for all devices.
    if (scheduler.isReady && !fellAsleep) this.faults.raise('link', error);
    const pauseMs = this.backoff.next();
    await sleep(clock, Math.min(pauseMs, URGENT_RETRY_MS), this.stopping.signal);
    if (pauseMs > URGENT_RETRY_MS && commands.isEmpty && !fellAsleep) {
      await waitFor(clock, pauseMs - URGENT_RETRY_MS, this.onStop, this.onCommands);
    }
  }

  private recover(): void {
    this.backoff.reset();
    this.faults.clear('link');
  }

  /** Returns when the link is to be released or the session stops, and throws if the link ends first. */
  private async serve(connection: Connection): Promise<LeaveReason> {
    const { clock, listener, subscriptions } = this.options;
    const cancelSteady = clock.after(STEADY_MS, () => this.recover());
    let reason: LeaveReason = 'lost';
    this.connection = connection;
    this.faults.suspend('link');
    listener.connected(connection.summary);
    try {
      this.exit = 'owed';
      const { prefersLink } = this.needs();
      this.owesConnection ||= prefersLink;
      await this.runner.setUp(connection, subscriptions.all);
      this.owesConnection = prefersLink;
      reason = await this.stay(connection);
      this.owesConnection &&= reason === 'unanswered';
      if (this.isStopping()) await this.makeExitWrites(connection);
      return reason;
    } finally {
      cancelSteady();
      this.connection = undefined;
      listener.disconnected(this.isStopping() ? 'stopped' : reason);
    }
  }

  /** Rounds and commands alternate, so that neither can keep the other waiting. */
  private async stay(connection: Connection): Promise<LeaveReason> {
    const policy = new ReleasePolicy(connection, this.options.clock);
    while (!this.isStopping()) {
      connection.throwIfEnded();
      if (await this.runner.round(connection)) policy.noteUse('step');
      if (this.isStopping()) break;
      if (!connection.isAnswerOverdue && (await this.runNextCommand(connection))) policy.noteUse('command');
      if (connection.isAnswerOverdue) return 'unanswered';
      const reason = await policy.waitForWork(this.needs(), this.onStop, this.onCommands);
      if (reason && !connection.ended.aborted) return reason;
    }
    return 'stopped';
  }

  /** Carries out one command, if there is one. It is never repeated, as it may have taken effect. */
  private async runNextCommand(connection: Connection): Promise<boolean> {
    const { commands, subscriptions, program, servingStopped } = this.options;
    const queued = commands.take();
    if (!queued) return false;
    try {
      const setting = { connection, runner: this.runner, subscriptions, send: program.send, servingStopped };
      queued.resolve(await runCommand(queued.command, setting));
    } catch (error) {
      queued.reject(error);
      if (connection.isEndedBy(error)) {
        this.faults.markTold('link', error);
        throw error;
      }
    }
    return true;
  }

  private async makeExitWrites(connection: Connection): Promise<void> {
    this.exit = 'begun';
    await this.runner.exit(connection);
    this.exit = 'none';
  }

  /** The device was set up, but has released or lost its link. */
  private async reconnectToExit(): Promise<void> {
    const { address, scheduler, listener } = this.options;
    const { signal } = this.outOfTime;
    try {
      await scheduler.withConnection(await scheduler.find(address, signal), signal, (connection) => {
        this.connection = connection;
        return this.makeExitWrites(connection);
      });
    } catch {
      const message = `The exit writes did not reach ${address} in time. Switch it off by hand if that matters.`;
      listener.failed(new EdgeError('EXIT_WRITES_MISSED', message));
    }
  }
}
