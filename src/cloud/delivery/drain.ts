import type { Clock, Stop } from '../../base/clock';
import { toEdgeError, type EdgeError } from '../../base/errors';
import { Batcher, type Parcel } from './batcher';
import type { Dialect, Publication } from '../model/dialect';
import type { Stored } from '../model/message';
import type { Connection } from '../mqtt/connection';
import type { Outbox } from '../outbox/outbox';
import { ReadAhead, sizeOf } from '../outbox/read-ahead';
import { RateLimiter } from '../model/rate-limiter';

const MAX_BYTES_IN_FLIGHT = 2 ** 20;
// With this many in flight the broker has work to do, so answers can gather for a moment. That saves both ends many small writes.
const BUSY_FLIGHTS = 128;
const GATHER_MS = 1;

export interface Rejection {
  readonly message: Stored;
  readonly error: EdgeError;
}

export interface DrainOptions {
  readonly clock: Clock;
  /** The most publications a second, of which a batch is one. Without it, or at 0, there is no limit. */
  readonly maxPerSecond?: number;
}

/** A class for the reason given at `StoredMessage`. */
class Flight {
  isSettled = false;
  error: EdgeError | undefined;

  constructor(
    readonly message: Stored,
    readonly members: readonly Stored[] | undefined,
  ) {}
}

/** Sends the outbox over one connection, from its oldest message on, and releases what the broker has taken. */
export class Drain {
  private readonly clock: Clock;
  private readonly source: ReadAhead;
  private readonly batcher: Batcher | undefined;
  private readonly pace: RateLimiter | undefined;
  private readonly flights: Flight[] = [];
  private bytesInFlight = 0;
  private cancelLanding: Stop | undefined;
  private isStopped = false;
  private whenLanded: (() => void) | undefined;

  constructor(
    private readonly outbox: Outbox,
    readonly connection: Connection,
    private readonly dialect: Dialect,
    private readonly onRejected: (rejection: Rejection) => void,
    { clock, maxPerSecond }: DrainOptions,
  ) {
    this.clock = clock;
    const advance = (): void => this.advance();
    this.source = new ReadAhead(outbox, advance);
    this.batcher = dialect.batch && new Batcher(outbox, this.source, dialect.batch, clock, advance);
    this.pace = maxPerSecond ? new RateLimiter(maxPerSecond, clock, advance) : undefined;
  }

  /** Sends as much as the window and the pace allow. */
  advance(): void {
    if (this.isStopped || this.whenLanded) return;
    while (this.hasRoom && (this.pace?.allows() ?? true)) {
      const parcel = this.batcher ? this.batcher.take() : this.takeOne();
      if (!parcel) break;
      this.send(parcel);
    }
    this.source.fill(2 * this.connection.maxInFlight);
  }

  /** Sends no more, and resolves once all that was sent has been answered. */
  finish(): Promise<void> {
    return new Promise((resolve) => {
      const earlier = this.whenLanded;
      this.whenLanded = () => {
        earlier?.();
        resolve();
      };
      if (this.flights.length === 0 || this.isStopped) resolve();
    });
  }

  /** What has not been answered stays in the outbox for the next drain. */
  stop(): void {
    if (this.isStopped) return;
    this.isStopped = true;
    this.batcher?.stop();
    this.pace?.stop();
    this.cancelLanding?.();
    // Not from within the caller, which hears of each release.
    queueMicrotask(() => this.land());
    this.whenLanded?.();
  }

  private get hasRoom(): boolean {
    return this.flights.length < this.connection.maxInFlight && this.bytesInFlight < MAX_BYTES_IN_FLIGHT;
  }

  private takeOne(): Parcel | undefined {
    const message = this.source.peek();
    this.source.skip();
    return message && { message };
  }

  private send({ message, members }: Parcel): void {
    const flight = new Flight(message, members);
    this.flights.push(flight);
    this.bytesInFlight += sizeOf(message);
    let publication: Publication;
    try {
      // It may have been queued under other settings, and the service would hang up on it at every attempt.
      this.dialect.check(message);
      publication = this.dialect.publication(message);
    } catch (error) {
      this.settle(flight, toEdgeError(error));
      return;
    }
    this.pace?.count();
    this.connection.publish(publication, (error) => this.settle(flight, error));
  }

  /** The answers of one turn land together, so that the messages which follow share one write to the socket. */
  private settle(flight: Flight, error: EdgeError | undefined): void {
    if (this.isStopped) return;
    flight.isSettled = true;
    flight.error = error;
    this.cancelLanding ??= this.planLanding();
  }

  private planLanding(): Stop {
    if (this.flights.length >= BUSY_FLIGHTS) return this.clock.after(GATHER_MS, () => this.land());
    const immediate = setImmediate(() => this.land());
    return () => clearImmediate(immediate);
  }

  /** Answers may come out of order, but the outbox is released only from its head. */
  private land(): void {
    this.cancelLanding = undefined;
    const open = this.flights.findIndex(({ isSettled }) => !isSettled);
    let end = 0;
    for (const { message, members, error } of this.flights.splice(0, open < 0 ? this.flights.length : open)) {
      this.bytesInFlight -= sizeOf(message);
      end = message.sequence + (members?.length ?? 1);
      if (error) for (const member of members ?? [message]) this.onRejected({ message: member, error });
    }
    this.outbox.release(end);
    if (this.flights.length === 0) this.whenLanded?.();
    this.advance();
  }
}
