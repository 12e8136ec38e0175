import type { Clock, Stop } from '../../../base/clock';

const WINDOW_MS = 5000;
// Mosquitto drops nothing before it has queued so many for a client.
const BURST = 1000;

/** Tells when a burst of messages has passed, of which the broker may have dropped some. */
export class BurstDetector {
  private count = 0;
  private wasBurst = false;
  private cancelWindow: Stop | undefined;

  constructor(
    private readonly clock: Clock,
    private readonly onPassed: () => void,
  ) {}

  note(): void {
    this.count += 1;
    this.cancelWindow ??= this.clock.after(WINDOW_MS, () => this.endWindow());
  }

  stop(): void {
    this.cancelWindow?.();
  }

  private endWindow(): void {
    const hasPassed = this.wasBurst && this.count < BURST / 10;
    this.wasBurst = !hasPassed && (this.wasBurst || this.count >= BURST);
    this.count = 0;
    this.cancelWindow = this.wasBurst ? this.clock.after(WINDOW_MS, () => this.endWindow()) : undefined;
    if (hasPassed) this.onPassed();
  }
}
