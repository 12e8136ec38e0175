import type { Clock } from '../../base/clock';
import { RateLimiter } from '../model/rate-limiter';
import { BrokerLimit } from './broker-limit';

const SAMPLE_EVERY_MS = 1000;
const TREND_MS = 15_000;
const LEAST_TREND_MS = 4000;

export interface SendRateOptions {
  readonly clock: Clock;
  /** The most publications a second, of which a batch is one. Without it, or at 0, there is no limit. */
  readonly maxPerSecond?: number;
  /** By how many a second the publications may outnumber the arrivals. Without it, or at 0, by any number. */
  readonly catchUpPerSecond?: number;
}

/** Says when the next publication may go, and how long a backlog will take. */
export class SendRate {
  readonly brokerLimit: BrokerLimit;
  private readonly catchUp: RateLimiter;
  private readonly ceiling: RateLimiter;
  /** Each arrival lets one message go at once, so that only the backlog is held to a rate. */
  private arrivals = 0;
  private samples: { at: number; count: number }[] = [];

  constructor(
    private readonly options: SendRateOptions,
    onReady: () => void,
  ) {
    const { clock, maxPerSecond, catchUpPerSecond } = options;
    this.brokerLimit = new BrokerLimit(clock);
    this.catchUp = new RateLimiter(catchUpPerSecond || Infinity, clock, onReady);
    this.ceiling = new RateLimiter(maxPerSecond || Infinity, clock, onReady);
  }

  /** @param waiting How many messages wait, with this one. */
  arrived(waiting: number): void {
    this.arrivals = Math.min(this.arrivals + 1, waiting);
  }

  /** What has gathered while nothing could be sent is a backlog. */
  interrupted(): void {
    this.arrivals = 0;
    this.samples = [];
  }

  /** If not, `onReady` is called when it may. */
  allows(): boolean {
    return (this.arrivals > 0 || this.catchUp.allows()) && this.ceiling.allows();
  }

  count(messages: number): void {
    if (this.arrivals > 0) this.arrivals = Math.max(this.arrivals - messages, 0);
    else this.catchUp.count();
    this.ceiling.perSecond = Math.min(this.options.maxPerSecond || Infinity, this.brokerLimit.perSecond);
    this.ceiling.count();
  }

  /** Notes how many messages wait now. */
  sample(count: number): void {
    const at = this.options.clock.elapsed();
    if (at - (this.samples.at(-1)?.at ?? -Infinity) < SAMPLE_EVERY_MS) return;
    this.samples = [...this.samples.filter((sample) => at - sample.at < TREND_MS), { at, count }];
  }

  /** By the settings at first, and then by how fast the backlog does shrink. */
  secondsFor(count: number): number | null {
    const [first] = this.samples;
    const spanMs = first ? this.options.clock.elapsed() - first.at : 0;
    const perSecond =
      first && spanMs >= LEAST_TREND_MS
        ? ((first.count - count) * 1000) / spanMs
        : Math.min(this.catchUp.perSecond, this.ceiling.perSecond);
    return perSecond > 0 && perSecond < Infinity ? Math.ceil(count / perSecond) : null;
  }

  stop(): void {
    this.catchUp.stop();
    this.ceiling.stop();
  }
}
