import type { AdvertReport } from '../radio/radio';

const MOST_HELD = 10_000;

type Listener = (reports: readonly AdvertReport[]) => void;

/**
 * Holds reports back until the device list has opened. Without its keys, an encrypted reading would be lost, and a
 * forged plain one would pass.
 */
export class EarlyReports {
  /** Resolves once they have been handed on, and is then `undefined`. */
  waiting: Promise<void> | undefined;
  private held: AdvertReport[] = [];

  constructor(
    opened: Promise<void> | undefined,
    private readonly listener: Listener,
  ) {
    this.waiting = opened?.then(() => {
      this.waiting = undefined;
      listener(this.held.splice(0));
    });
  }

  hear(reports: readonly AdvertReport[]): void {
    if (!this.waiting) this.listener(reports);
    else if (this.held.length < MOST_HELD) this.held.push(...reports);
  }

  stop(): void {
    this.held = [];
  }
}
