import type { PeriodicStep } from '../model/steps';

/**
 * When each periodic read is due. All count from the first round, so reads whose intervals share a multiple fall
 * due together for ever. A round that was missed is skipped, not made up for.
 */
export class ReadSchedule {
  private readonly due: Map<PeriodicStep, number>;
  private origin: number | undefined;

  constructor(steps: readonly PeriodicStep[]) {
    this.due = new Map(steps.map((step) => [step, -Infinity]));
  }

  /** When the next read is due, or `Infinity` if there is none. */
  get next(): number {
    return Math.min(...this.due.values());
  }

  dueAt(now: number): PeriodicStep[] {
    return [...this.due].filter(([, due]) => due <= now).map(([step]) => step);
  }

  markRead(steps: readonly PeriodicStep[], now: number): void {
    const origin = (this.origin ??= now);
    for (const step of steps) {
      this.due.set(step, origin + step.intervalMs * (Math.floor((now - origin) / step.intervalMs) + 1));
    }
  }
}
