import type { Clock, Stop } from '../../base/clock';

// Timers come late, so a high rate is only reached if lost time may be made up, but no more than this.
const CATCH_UP_MS = 20;

/** Spaces events evenly. A pause earns no burst, because a service's throttle would count that. */
export class RateLimiter {
  private nextAt = -Infinity;
  private cancelWait: Stop | undefined;

  constructor(
    public perSecond: number,
    private readonly clock: Clock,
    private readonly onReady: () => void,
  ) {}

  /** Whether an event may happen now. If not, `onReady` is called when it may. */
  allows(): boolean {
    const waitMs = this.nextAt - this.clock.elapsed();
    if (waitMs <= 0) return true;
    this.cancelWait ??= this.clock.after(Math.ceil(waitMs), () => {
      this.cancelWait = undefined;
      this.onReady();
    });
    return false;
  }

  count(): void {
    this.nextAt = Math.max(this.nextAt, this.clock.elapsed() - CATCH_UP_MS) + 1000 / this.perSecond;
  }

  stop(): void {
    this.cancelWait?.();
  }
}
