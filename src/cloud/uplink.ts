import type { Clock, Stop } from '../base/clock';
import { Signal } from '../base/signal';
import { withDeadline } from '../base/waiting';
import type { Dialect } from './dialect';
import { Drain, type Rejection } from './drain';
import type { Outgoing } from './message';
import type { Connection } from './mqtt/connection';
import { Link } from './mqtt/link';
import { Outbox } from './outbox/outbox';

const ACK_DEADLINE_MS = 15_000;
// Answers that are on their way spare the broker duplicates after a deploy.
const LAST_ANSWERS_MS = 2000;

export interface UplinkOptions {
  readonly dialect: Dialect;
  readonly gatewayId: string;
  readonly folder: string;
  readonly maxBytes: number;
  readonly clock: Clock;
  readonly ackDeadlineMs?: number;
}

/** An outbox, a link, and the drain from one into the other while both work. */
export class Uplink {
  readonly gatewayId: string;
  readonly dialect: Dialect;
  readonly hasTopics: boolean;
  readonly outbox: Outbox;
  readonly link: Link;
  /** A state or a count has changed. */
  readonly changed = new Signal();
  readonly rejected = new Signal<Rejection>();
  /** Since the start: messages that the outbox could not take, and those that the broker would not. */
  readonly losses = { refused: 0, rejected: 0 };
  private drain: Drain | undefined;
  private cancelRenewal: Stop | undefined;
  private isClosing = false;

  constructor(private readonly options: UplinkOptions) {
    const { dialect, clock, ackDeadlineMs = ACK_DEADLINE_MS } = options;
    this.gatewayId = options.gatewayId;
    this.dialect = dialect;
    this.hasTopics = dialect.hasTopics;
    this.outbox = new Outbox(options);
    this.link = new Link({ dialect, clock, ackDeadlineMs });
    this.outbox.changed.listen(() => this.update());
    this.link.changed.listen(() => {
      this.planRenewal();
      this.update();
    });
    this.outbox.refused.listen(() => {
      this.losses.refused += 1;
      this.changed.emit();
    });
  }

  /** Messages on disk that the broker has not acknowledged. */
  get backlog(): number {
    return this.outbox.end - this.outbox.head;
  }

  /** Resolves once the message is on disk. Throws at once for one that could never be sent. */
  send(message: Outgoing): Promise<void> {
    this.options.dialect.check(message);
    return this.outbox.add(message);
  }

  async close(): Promise<void> {
    this.isClosing = true;
    await this.awaitLastAnswers();
    await this.link.close();
    await this.outbox.close();
  }

  private async awaitLastAnswers(): Promise<void> {
    if (!this.drain) return;
    const late = (): Error => new Error('unanswered');
    await withDeadline(this.options.clock, LAST_ANSWERS_MS, this.drain.finish(), late).catch(() => undefined);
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
        connection && !this.isClosing
          ? new Drain(this.outbox, connection, this.options.dialect, (rejection) => this.reject(rejection))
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
