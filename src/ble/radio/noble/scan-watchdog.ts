import type { Clock, Stop } from '../../../base/clock';

export interface Restarts {
  restartScan(): void;
  /** Returns `false` where that would do harm now. */
  restartProcess(): boolean;
}

/**
 * A stalled scan and an empty room sound alike. So silence restarts the scan, which costs nothing, and goes on to
 * restart the process only once after each time that something was heard.
 */
export class ScanWatchdog {
  private stopTimer: Stop | undefined;
  private silentPeriods = 0;
  private heardInPeriod = false;
  private heardByProcess = false;

  constructor(
    private readonly clock: Clock,
    private readonly silenceMs: number,
    private readonly restarts: Restarts,
  ) {}

  start(): void {
    this.stopTimer ??= this.clock.every(this.silenceMs, () => this.check());
  }

  stop(): void {
    this.stopTimer?.();
    this.stopTimer = undefined;
    this.silentPeriods = 0;
    this.heardInPeriod = this.heardByProcess = false;
  }

  heard(): void {
    this.heardInPeriod = this.heardByProcess = true;
  }

  private check(): void {
    this.silentPeriods = this.heardInPeriod ? 0 : this.silentPeriods + 1;
    this.heardInPeriod = false;
    if (this.silentPeriods === 0) return;
    if (this.silentPeriods > 1 && this.heardByProcess && this.restarts.restartProcess()) this.stop();
    else this.restarts.restartScan();
  }
}
