import type { Clock, Stop } from '../../../base/clock';
import { Backoff } from '../../../base/waiting';
import type { ChannelConnection } from '../protocol/channel';

const IN_FLIGHT = 32;
// Two gateways of one name, or with different secrets, overwrite each other. So after so many tries a topic is paused.
const MOST_ATTEMPTS = 3;
const FIRST_PAUSE_MS = 60_000;
const LONGEST_PAUSE_MS = 6 * 3_600_000;

/** Gives a topic's text when its turn comes, or `undefined` if the broker has it by then. */
type Compose = () => string | undefined;

export interface PublisherOptions {
  readonly connection: ChannelConnection;
  readonly clock: Clock;
  /** How long to leave repairs to the gateways that rank before this one. */
  readonly repairDelayMs: () => number;
  readonly onFault: (error: unknown) => void;
}

/** Brings a broker's retained messages up to date: this gateway's news at once, what all could repair in turn. */
export class Publisher {
  private readonly news = new Map<string, Compose>();
  private readonly repairs = new Map<string, Compose>();
  private readonly attempts = new Map<string, number>();
  private readonly paused = new Map<string, Compose>();
  private readonly backoff = new Backoff(FIRST_PAUSE_MS, LONGEST_PAUSE_MS);
  private cancelPause: Stop | undefined;
  private inFlight = 0;
  private state: 'waiting' | 'running' | 'stopped' = 'waiting';
  private mayRepair = false;
  private cancelRepairDelay: Stop | undefined;

  constructor(private readonly options: PublisherOptions) {}

  start(): void {
    if (this.state !== 'waiting') return;
    this.state = 'running';
    this.pump();
  }

  stop(): void {
    this.state = 'stopped';
    this.cancelRepairDelay?.();
    this.cancelPause?.();
  }

  /** The topic's content has changed, so earlier attempts no longer count. */
  announce(topic: string, compose: Compose, isOwn: boolean): void {
    this.attempts.delete(topic);
    this.restore(topic, compose, isOwn);
  }

  /** The broker lacks what this gateway knows. */
  restore(topic: string, compose: Compose, isOwn: boolean): void {
    if ((this.attempts.get(topic) ?? 0) >= MOST_ATTEMPTS) this.paused.set(topic, compose);
    else (isOwn ? this.news : this.repairs).set(topic, compose);
    this.pump();
  }

  /** The broker has it. If that is another gateway's repair, the rest is left to that one while it keeps going. */
  settle(topic: string): void {
    this.paused.delete(topic);
    if (!this.repairs.delete(topic) || this.state !== 'running') return;
    this.cancelRepairDelay?.();
    this.cancelRepairDelay = undefined;
    this.mayRepair = false;
    this.pump();
  }

  private pump(): void {
    if (this.state !== 'running') return;
    this.drain(this.news);
    if (this.mayRepair) this.drain(this.repairs);
    if (this.attempts.size > 0)
      this.cancelPause ??= this.options.clock.after(this.backoff.next(), () => this.endPause());
    if (this.repairs.size === 0) this.mayRepair = false;
    else if (!this.mayRepair) {
      this.cancelRepairDelay ??= this.options.clock.after(this.options.repairDelayMs(), () => {
        this.cancelRepairDelay = undefined;
        this.mayRepair = true;
        this.pump();
      });
    }
  }

  private endPause(): void {
    this.cancelPause = undefined;
    if (this.paused.size === 0) this.backoff.reset();
    for (const [topic, compose] of this.paused) this.repairs.set(topic, compose);
    this.paused.clear();
    this.attempts.clear();
    this.pump();
  }

  private drain(queue: Map<string, Compose>): void {
    if (this.inFlight >= IN_FLIGHT) return;
    for (const [topic, compose] of queue) {
      queue.delete(topic);
      const text = compose();
      if (text !== undefined) void this.send(topic, text);
      if (this.inFlight >= IN_FLIGHT) return;
    }
  }

  private async send(topic: string, text: string): Promise<void> {
    if (text === '') this.attempts.delete(topic);
    else this.attempts.set(topic, (this.attempts.get(topic) ?? 0) + 1);
    this.inFlight += 1;
    await this.options.connection.publish(topic, text, true).catch(this.options.onFault);
    this.inFlight -= 1;
    this.pump();
  }
}
