import type { TimedStep } from '../model/steps';

/**
 * When each periodic read is due. All count from the first round, so reads whose intervals share a multiple fall
 * due together for ever. A round that was missed is skipped, not made up for.
 */
export class ReadSchedule {
  private readonly due: Map<TimedStep, number>;
  private origin: number | undefined;
  private lastRoundAt = -Infinity;

  constructor(steps: readonly TimedStep[]) {
    this.due = new Map(steps.map((step) => [step, -Infinity]));
  }

  /** When the next read is due, or `Infinity` if there is none. */
  get next(): number {
    return Math.min(...this.due.values());
  }

  /** In the order of the plan, but those left over from an earlier round first, so that none starves. */
  dueAt(now: number): TimedStep[] {
    const rank = (due: number): number => Math.min(due, this.lastRoundAt);
    return [...this.due]
      .filter(([, due]) => due <= now)
      .sort(([, a], [, b]) => rank(a) - rank(b) || 0)
      .map(([step]) => step);
  }

  markRead(steps: readonly TimedStep[], now: number): void {
    const origin = (this.origin ??= now);
    this.lastRoundAt = now;
    for (const step of steps) {
      this.due.set(step, origin + step.intervalMs * (Math.floor((now - origin) / step.intervalMs) + 1));
    }
  }
}
