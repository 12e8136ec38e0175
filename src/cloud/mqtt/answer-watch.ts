import type { Clock, Stop } from '../../base/clock';

const TICK_MS = 250;
// A large message needs its time on a slow network: this is 32 kbit/s.
const SLOWEST_BYTES_PER_MS = 4;
const LEAST_OVERDUE_MS = 1000;
const ROUND_TRIPS_OVERDUE = 4;
// A broker that falls silent after so many answers, each close behind the last, may be at its limit.
const BUSY_ANSWERS = 5;
const BUSY_GAP_MS = 250;

/** A request that awaits its answer. */
export class Request {
  /** Present for a publication that may be sent again on the same connection. */
  giveUp: ((isOvertaken: boolean) => void) | undefined;

  constructor(
    readonly serial: number,
    readonly sentAt: number,
  ) {}
}

export interface AnswerWatchOptions {
  readonly clock: Clock;
  /** How long the broker may owe an answer without sending any. */
  readonly deadlineMs: number;
  /** The deadline has passed, but a large message may still be on its way. */
  readonly onSlow: () => void;
  readonly onSilent: () => void;
}

/**
 * Notices the answers that do not come. A connection that died without a word takes writes for many minutes, and a
 * broker at its limit may pass over a message and answer later ones.
 */
export class AnswerWatch {
  /** Oldest first. */
  private readonly open: Request[] = [];
  private serial = 0;
  private lastAnswered = 0;
  private answeredAt = -Infinity;
  private answersInARow = 0;
  private passesOver = false;
  private roundTripMs = 0;
  private largestOwed = 0;
  /** Counted in ticks, so that an event loop which was held up does not take that for the broker's silence. */
  private silentMs = 0;
  /** As much of that as has passed since a message was last sent again. */
  private quietMs = 0;
  private stalls = 0;
  private stopTicks: Stop | undefined;

  constructor(private readonly options: AnswerWatchOptions) {}

  get owed(): number {
    return this.open.length;
  }

  expect(bytes: number): Request {
    const { clock } = this.options;
    const request = new Request(++this.serial, clock.elapsed());
    // To give a message up and send it again does not put the deadline off.
    if (this.open.push(request) === 1 && !this.stopTicks) this.heard();
    this.largestOwed = Math.max(this.largestOwed, bytes);
    this.stopTicks ??= clock.every(TICK_MS, () => this.tick());
    return request;
  }

  /** @param isAcknowledgement False where the answer says nothing about the publications before it. */
  answered(request: Request, isAcknowledgement: boolean): void {
    this.forget(request);
    this.heard();
    if (this.open.length === 0) this.largestOwed = 0;
    if (!isAcknowledgement) return;
    const now = this.options.clock.elapsed();
    this.lastAnswered = Math.max(this.lastAnswered, request.serial);
    this.answersInARow = now - this.answeredAt < BUSY_GAP_MS ? this.answersInARow + 1 : 1;
    this.answeredAt = now;
    this.roundTripMs += (now - request.sentAt - this.roundTripMs) / 8;
  }

  forget(request: Request): void {
    const index = this.open.indexOf(request);
    if (index === 0) this.open.shift();
    else if (index > 0) this.open.splice(index, 1);
  }

  /** The broker has shown that it is there. */
  heard(): void {
    this.silentMs = 0;
    this.quietMs = 0;
    this.stalls = 0;
  }

  stop(): void {
    this.stopTicks?.();
    this.stopTicks = undefined;
  }

  private tick(): void {
    const { deadlineMs, onSlow, onSilent } = this.options;
    this.silentMs += TICK_MS;
    const lateMs = this.silentMs - deadlineMs;
    if (this.open.length === 0) this.stop();
    else if (lateMs >= this.largestOwed / SLOWEST_BYTES_PER_MS) onSilent();
    else if (lateMs >= 0) onSlow();
    else this.giveUpOverdue();
  }

  private giveUpOverdue(): void {
    const overdueMs = Math.max(LEAST_OVERDUE_MS, ROUND_TRIPS_OVERDUE * this.roundTripMs);
    const sentBy = this.options.clock.elapsed() - overdueMs;
    const overtaken = this.open.filter(({ serial, sentAt }) => serial < this.lastAnswered && sentAt < sentBy);
    if (overtaken.length > 0) this.passesOver = true;
    for (const { giveUp } of overtaken) giveUp?.(true);

    this.quietMs += TICK_MS;
    const isStalled =
      this.quietMs >= 2 ** (this.stalls + 1) * overdueMs + this.largestOwed / SLOWEST_BYTES_PER_MS;
    if (!isStalled || (this.answersInARow < BUSY_ANSWERS && !this.passesOver)) return;
    // If this one is answered when it is sent again, it has overtaken the rest.
    this.quietMs = 0;
    this.stalls += 1;
    this.open[0]?.giveUp?.(false);
  }
}
