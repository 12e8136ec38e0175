import type { Stop } from '../base/clock';
import { toEdgeError, type EdgeError } from '../base/errors';
import { Signal } from '../base/signal';
import { withDeadline } from '../base/waiting';
import { Hub } from './azure/hub';
import { Reports } from './azure/reports';
import type { Dialect } from './model/dialect';
import { Drain, type DrainOptions, type Rejection } from './delivery/drain';
import type { Outgoing } from './model/message';
import type { Delivered, UplinkSnapshot } from './model/snapshot';
import type { Connection } from './mqtt/connection';
import { lastWill, publishStatus } from './mqtt/gateway-status';
import { Link } from './mqtt/link';
import { Subscriptions } from './mqtt/subscriptions';
import { Outbox, type OutboxOptions } from './outbox/outbox';

const ACK_DEADLINE_MS = 15_000;
// Answers that are on their way spare the broker duplicates after a deploy.
const LAST_ANSWERS_MS = 2000;
// MQTT 5 ends a session with its connection unless it is told otherwise.
const KEPT_SESSION = { clean: false, properties: { sessionExpiryInterval: 7 * 86_400 } };

export interface UplinkOptions extends OutboxOptions, DrainOptions {
  readonly dialect: Dialect;
  readonly gatewayId: string;
  readonly ackDeadlineMs?: number;
  /** Where the broker retains `online` or `offline`. */
  readonly statusTopic?: string;
  /** Has the broker keep commands while the gateway is away. A hub always does. */
  readonly keepSession?: boolean;
}

/** An outbox, a link, and the drain from one into the other while both work. */
export class Uplink {
  readonly gatewayId: string;
  readonly dialect: Dialect;
  readonly hasTopics: boolean;
  readonly outbox: Outbox;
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
  readonly rejected = new Signal<Rejection>();
  /** Since the start: messages that the outbox could not take or gave up, and those that the broker would not take. */
  readonly losses = { refused: 0, dropped: 0, rejected: 0 };
  /** Messages were refused or dropped. */
  readonly lost = new Signal<{ readonly error: EdgeError; readonly wereAccepted: boolean }>();
  private drain: Drain | undefined;
  private cancelRenewal: Stop | undefined;
  private reportQueue: Reports | undefined;
  private readonly closing = new AbortController();

  constructor(private readonly options: UplinkOptions) {
    const { dialect, clock, statusTopic, keepSession = false, ackDeadlineMs = ACK_DEADLINE_MS } = options;
    this.gatewayId = options.gatewayId;
    this.dialect = dialect;
    this.hasTopics = dialect.hasTopics;
    this.outbox = new Outbox(options);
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
    this.outbox.changed.listen(() => this.update());
    this.link.changed.listen(() => {
      void this.announce();
      this.planRenewal();
      this.update();
    });
    this.countLosses(this.outbox);
  }

  /** Messages on disk that the broker has not acknowledged. */
  get backlog(): number {
    return this.outbox.end - this.outbox.head;
  }

  snapshot(): UplinkSnapshot {
    const { link, outbox } = this;
    const [error] = [outbox.state, link.state].flatMap((state) =>
      state.kind === 'fault' ? state.error : [],
    );
    return {
      label: this.dialect.label,
      connection: link.state.kind,
      fault: error ? { code: error.code, status: error.status, message: error.message } : null,
      backlog: { count: this.backlog, oldestAt: null, secondsLeft: null },
      setAside: 0,
      losses: { ...this.losses },
      delivered: 0,
    };
  }

  /** Resolves once the message is on disk. Throws at once for one that could never be sent. */
  send(message: Outgoing): Promise<void> {
    this.options.dialect.check(message);
    return this.outbox.add(message);
  }

  /** The queue for the twin's reported properties, which is opened when first asked for. Only a hub has one. */
  reports(): Reports | undefined {
    const { hub, link } = this;
    if (!hub || this.reportQueue) return this.reportQueue;
    this.reportQueue = new Reports({
      ...this.options,
      folder: `${this.options.folder}.twin`,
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
    // A broker keeps the will to itself when it is told goodbye.
    await Promise.all([this.awaitLastAnswers(), this.briefly(this.announce())]);
    await this.link.close();
    await Promise.all([this.outbox.close(), this.reportQueue?.close()]);
  }

  private countLosses(outbox: Outbox): void {
    const count = (kind: 'refused' | 'dropped', messages: number, error: EdgeError): void => {
      this.losses[kind] += messages;
      this.lost.emit({ error, wereAccepted: kind === 'dropped' });
      this.changed.emit();
    };
    outbox.refused.listen((error) => count('refused', 1, error));
    outbox.dropped.listen(({ count: messages, error }) => count('dropped', messages, error));
  }

  private async announce(): Promise<void> {
    const connection = this.link.online;
    if (!connection || this.statusTopic === undefined) return;
    const status = this.closing.signal.aborted ? 'offline' : 'online';
    await publishStatus(connection, this.statusTopic, status).catch((thrown: unknown) => {
      const error = toEdgeError(thrown);
      if (error.code === 'MESSAGE_REJECTED') this.faulted.emit(error);
    });
  }

  private async awaitLastAnswers(): Promise<void> {
    if (this.drain) await this.briefly(this.drain.finish());
  }

  private async briefly(answers: Promise<void>): Promise<void> {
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
    await this.awaitLastAnswers();
    this.link.renew(connection);
  }

  private update(): void {
    const { state } = this.link;
    const connection =
      state.kind === 'online' && this.outbox.state.kind === 'open' ? state.connection : undefined;
    if (connection !== this.drain?.connection) {
      this.drain?.stop();
      this.drain =
        connection && !this.closing.signal.aborted
          ? new Drain(
              this.outbox,
              connection,
              this.options.dialect,
              (rejection) => this.reject(rejection),
              this.options,
            )
          : undefined;
    }
    this.drain?.advance();
    this.changed.emit();
  }

  private reject(rejection: Rejection): void {
    this.losses.rejected += 1;
    this.rejected.emit(rejection);
  }
}
