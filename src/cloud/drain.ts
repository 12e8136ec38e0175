import type { EdgeError } from '../base/errors';
import type { Dialect } from './dialect';
import type { Stored } from './message';
import type { Connection } from './mqtt/connection';
import type { Outbox } from './outbox/outbox';

const MAX_BYTES_IN_FLIGHT = 2 ** 20;

export interface Rejection {
  readonly message: Stored;
  readonly error: EdgeError;
}

interface Flight {
  readonly message: Stored;
  settled: boolean;
}

/** Sends the outbox over one connection, from its oldest message on, and releases what the broker has taken. */
export class Drain {
  private readonly flights: Flight[] = [];
  private bytesInFlight = 0;
  /** Read from disk and not yet sent, the oldest last. */
  private ready: Stored[] = [];
  private bytesReady = 0;
  private readFrom: number;
  private isReading = false;
  private isSending = false;
  private isStopped = false;
  private whenLanded: (() => void) | undefined;

  constructor(
    private readonly outbox: Outbox,
    readonly connection: Connection,
    private readonly dialect: Dialect,
    private readonly onRejected: (rejection: Rejection) => void,
  ) {
    this.readFrom = outbox.head;
  }

  /** Sends as much as the window allows. */
  advance(): void {
    if (this.isSending || this.isStopped || this.whenLanded) return;
    this.isSending = true;
    while (this.flights.length < this.connection.maxInFlight && this.bytesInFlight < MAX_BYTES_IN_FLIGHT) {
      const message = this.ready.pop();
      if (!message) break;
      this.send(message);
    }
    this.isSending = false;
    const wantsMore =
      this.ready.length < this.connection.maxInFlight && this.bytesReady < MAX_BYTES_IN_FLIGHT;
    if (wantsMore && !this.isReading && this.readFrom < this.outbox.end) void this.read();
  }

  /** Sends no more, and resolves once all that was sent has been answered. */
  finish(): Promise<void> {
    return new Promise((resolve) => {
      this.whenLanded = resolve;
      if (this.flights.length === 0) resolve();
    });
  }

  /** What has not been answered stays in the outbox for the next drain. */
  stop(): void {
    this.isStopped = true;
    this.whenLanded?.();
  }

  private async read(): Promise<void> {
    this.isReading = true;
    const messages = await this.outbox.read(this.readFrom);
    const last = messages.at(-1);
    // The store has failed, and a new drain follows when it is back.
    if (!last) return;
    this.readFrom = last.sequence + 1;
    for (const message of messages) this.bytesReady += sizeOf(message);
    this.ready = messages.reverse().concat(this.ready);
    this.isReading = false;
    this.advance();
  }

  private send(message: Stored): void {
    const flight = { message, settled: false };
    this.flights.push(flight);
    this.bytesReady -= sizeOf(message);
    this.bytesInFlight += sizeOf(message);
    this.connection.publish(this.dialect.publication(message), (error) => {
      if (this.isStopped) return;
      flight.settled = true;
      if (error) this.onRejected({ message, error });
      this.land();
    });
  }

  /** Answers may come out of order, but the outbox is released only from its head. */
  private land(): void {
    let last: Stored | undefined;
    for (let flight = this.flights[0]; flight?.settled; flight = this.flights[0]) {
      this.flights.shift();
      last = flight.message;
      this.bytesInFlight -= sizeOf(last);
    }
    if (last) this.outbox.release(last.sequence + 1);
    if (this.flights.length === 0) this.whenLanded?.();
    this.advance();
  }
}

function sizeOf({ topic, body }: Stored): number {
  return topic.length + body.length;
}
