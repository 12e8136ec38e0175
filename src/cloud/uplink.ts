import type { Stop } from '../base/clock';
import type { EdgeError } from '../base/errors';
import { Signal } from '../base/signal';
import { withDeadline } from '../base/waiting';
import { Hub } from './azure/hub';
import { Reports } from './azure/reports';
import type { Dialect } from './model/dialect';
import { Drain } from './delivery/drain';
import type { SendRateOptions } from './delivery/send-rate';
import { TimeCorrection } from './delivery/time-correction';
import type { Outgoing, Rejection, Stored } from './model/message';
import type { Delivered, UplinkSnapshot } from './model/snapshot';
import type { Connection } from './mqtt/connection';
import { lastWill, StatusAnnouncer } from './mqtt/gateway-status';
import { Link } from './mqtt/link';
import { Subscriptions } from './mqtt/subscriptions';
import { Outbox, type OutboxOptions } from './outbox/outbox';
import { foldersOf } from './queue/orphans';
import { SetAside } from './queue/set-aside';

const ACK_DEADLINE_MS = 15_000;
// Answers that are on their way spare the broker duplicates after a deploy.
const LAST_ANSWERS_MS = 2000;
// MQTT 5 ends a session with its connection unless it is told otherwise.
const KEPT_SESSION = { clean: false, properties: { sessionExpiryInterval: 7 * 86_400 } };

export interface UplinkOptions extends OutboxOptions, SendRateOptions {
  readonly dialect: Dialect;
  readonly gatewayId: string;
  readonly ackDeadlineMs?: number;
  /** Where the broker retains `online` or `offline`. */
  readonly statusTopic?: string;
  /** Has the broker keep commands while the gateway is away. A hub always does. */
  readonly keepSession?: boolean;
  /** While true, simulated readings that still wait are set aside. */
  readonly isTrialOver?: () => boolean;
}

/** An outbox, a link, and the drain from one into the other while both work. */
export class Uplink {
  readonly gatewayId: string;
  readonly dialect: Dialect;
  readonly hasTopics: boolean;
  readonly outbox: Outbox;
  readonly setAside: SetAside;
  readonly link: Link;
  readonly subscriptions: Subscriptions;
  /** Present for Azure IoT Hub. */
  readonly hub: Hub | undefined;
  readonly statusTopic: string | undefined;
  /** A failure besides those of the link and the outbox, for the log. */
  readonly faulted = new Signal<EdgeError>();
  /** A state or a count has changed. */
  readonly changed = new Signal();
  readonly delivered = new Signal<Delivered>();
  /** A message has been set aside, or the twin has refused a report. */
  readonly rejected = new Signal<Rejection>();
  /** Since the start: messages that the outbox could not take or gave up, and those that the broker would not take. */
  readonly losses = { refused: 0, dropped: 0, rejected: 0 };
  /** Messages were refused or dropped. */
  readonly lost = new Signal<{ readonly error: EdgeError; readonly wereAccepted: boolean }>();
  private drain: Drain;
  private deliveredCount = 0;
  private readonly times: TimeCorrection;
  private readonly status: StatusAnnouncer | undefined;
  private cancelRenewal: Stop | undefined;
  private reportQueue: Reports | undefined;
  private readonly closing = new AbortController();

  constructor(private readonly options: UplinkOptions) {
    const { dialect, clock, statusTopic, keepSession = false, ackDeadlineMs = ACK_DEADLINE_MS } = options;
    this.gatewayId = options.gatewayId;
    this.dialect = dialect;
    this.hasTopics = dialect.hasTopics;
    this.outbox = new Outbox(options);
    this.setAside = new SetAside(options);
    this.times = new TimeCorrection(options.folder, clock, () => this.restartDrain());
    this.statusTopic = statusTopic;
    const overrides = {
      ...(keepSession && KEPT_SESSION),
      ...(statusTopic && { will: lastWill(statusTopic) }),
    };
    const onFault = (error: EdgeError): void => this.faulted.emit(error);
    const link = (this.link = new Link({ dialect, clock, ackDeadlineMs, overrides, onSkipped: onFault }));
    const inbox = dialect.hubInbox;
    const subscriptions = (this.subscriptions = new Subscriptions({
      link,
      clock,
      keepsSession: keepSession || inbox !== undefined,
      reconnect: (connection) => void this.renew(connection),
    }));
    this.hub = inbox && new Hub({ link, subscriptions, clock, inbox, onFault, closing: this.closing.signal });
    this.status =
      statusTopic === undefined
        ? undefined
        : new StatusAnnouncer(statusTopic, { link, dialect, clock, onFault });
    this.drain = this.newDrain();
    this.followOutbox();
    link.changed.listen(() => {
      this.planRenewal();
      this.drain.use(link.online);
      this.changed.emit();
    });
    this.countLosses(this.outbox);
    this.setAside.changed.listen(() => this.changed.emit());
    this.setAside.dropped.listen(({ count, error }) => this.countLoss('dropped', count, error));
  }

  get folder(): string {
    return this.options.folder;
  }

  /** Messages on disk that the broker has not acknowledged. */
  get backlog(): number {
    return this.outbox.end - this.outbox.head;
  }

  snapshot(): UplinkSnapshot {
    const { link, outbox, drain, backlog: count } = this;
    const [error = drain.fault] = [outbox.state, link.state].flatMap((state) =>
      state.kind === 'fault' ? state.error : [],
    );
    return {
      label: this.dialect.label,
      connection: link.state.kind,
      fault: error ? { code: error.code, status: error.status, message: error.message } : null,
      backlog: {
        count,
        oldestAt: count > 0 ? drain.oldestAt : null,
        secondsLeft: count > 0 ? drain.secondsLeft : null,
      },
      setAside: this.setAside.count,
      losses: { ...this.losses },
      delivered: this.deliveredCount,
    };
  }

  /** Resolves once the message is acknowledged or on disk. Throws at once for one that could never be sent. */
  send(message: Outgoing): Promise<void> {
    this.dialect.check(message);
    const stamped = this.times.stamp(message);
    return this.drain.add(stamped);
  }

  /** Adds a message that was accepted earlier to the backlog. Resolves once it is on disk. */
  enqueue(message: Outgoing): Promise<void> {
    const stored = this.drain.enqueue(message);
    this.outbox.hurry();
    return stored;
  }

  /** Tries again what the broker was known not to take. */
  forgetRefusals(): void {
    this.drain.faultFinder.forget();
  }

  /** A stored message as it would be sent now, with its time corrected. */
  revise(message: Stored): Stored {
    return this.times.revise(message);
  }

  /** The queue for the twin's reported properties, which is opened when first asked for. Only a hub has one. */
  reports(): Reports | undefined {
    const { hub, link } = this;
    if (!hub || this.reportQueue) return this.reportQueue;
    this.reportQueue = new Reports({
      ...this.options,
      folder: foldersOf(this.folder).reports,
      hub,
      link,
      onFault: (error) => this.faulted.emit(error),
      onRejected: (rejection) => this.reject(rejection),
    });
    this.countLosses(this.reportQueue.outbox);
    this.reportQueue.outbox.changed.listen(() => this.changed.emit());
    return this.reportQueue;
  }

  async close(): Promise<void> {
    this.closing.abort();
    this.subscriptions.close();
    await this.briefly(Promise.all([this.drain.finish(), this.status?.signOff()]));
    await this.link.close();
    this.status?.handOver();
    // First, so that what it has just taken leaves the outbox.
    await this.setAside.close();
    this.drain.stop();
    await Promise.all([this.outbox.close(), this.reportQueue?.close(), this.times.close()]);
  }

  private countLosses(outbox: Outbox): void {
    outbox.refused.listen((error) => this.countLoss('refused', 1, error));
    outbox.dropped.listen(({ count, error }) => this.countLoss('dropped', count, error));
    outbox.repaired.listen((error) => this.faulted.emit(error));
  }

  private countLoss(kind: 'refused' | 'dropped', messages: number, error: EdgeError): void {
    this.losses[kind] += messages;
    this.lost.emit({ error, wereAccepted: kind === 'dropped' });
    this.changed.emit();
  }

  private async briefly(answers: Promise<unknown>): Promise<void> {
    const late = (): Error => new Error('unanswered');
    await withDeadline(this.options.clock, LAST_ANSWERS_MS, answers, late).catch(() => undefined);
  }

  private planRenewal(): void {
    const { clock, dialect } = this.options;
    const { state } = this.link;
    this.cancelRenewal?.();
    if (state.kind !== 'online' || dialect.renewAfterMs === undefined) return;
    this.cancelRenewal = clock.after(dialect.renewAfterMs, () => void this.renew(state.connection));
  }

  private async renew(connection: Connection): Promise<void> {
    await this.briefly(this.drain.finish());
    this.link.renew(connection);
  }

  private followOutbox(): void {
    let last = this.outbox.state.kind;
    this.outbox.changed.listen(() => {
      const before = last;
      last = this.outbox.state.kind;
      if (last === 'open' && before === 'fault') this.restartDrain();
      // At the first opening the drain stays, so that what it holds need not go to a disk that may be full.
      else if (last === 'open' && before === 'opening') this.drain.opened();
      else this.drain.schedule();
      this.changed.emit();
    });
  }

  /** Begins again at the oldest message, since what the drain has read may be out of date. */
  private restartDrain(): void {
    if (this.closing.signal.aborted) return;
    this.drain.stop();
    this.drain = this.newDrain();
    this.drain.use(this.link.online);
  }

  private newDrain(): Drain {
    return new Drain(this.outbox, {
      ...this.options,
      revise: (message) => this.revise(message),
      setAside: async (messages, error) => {
        await this.setAside.keep(messages, error);
        for (const message of messages) this.reject({ message, error });
      },
      reconnectNow: () => this.link.reconnectNow(),
      onDelivered: ({ notes }, topic) => {
        this.deliveredCount += 1;
        this.delivered.emit({ deviceId: notes?.device, topic });
      },
      onPaused: (error) => this.faulted.emit(error),
      onChange: () => this.changed.emit(),
    });
  }

  private reject(rejection: Rejection): void {
    this.losses.rejected += 1;
    this.rejected.emit(rejection);
  }
}
