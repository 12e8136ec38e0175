import type { Clock, Stop } from '../../src/base/clock';
import type { EdgeError } from '../../src/base/errors';

export interface Status {
  readonly fill: 'green' | 'yellow' | 'red' | 'grey';
  readonly shape: 'dot' | 'ring';
  readonly text: string;
}

export const working = (text: string): Status => ({ fill: 'green', shape: 'dot', text });
export const waiting = (text: string): Status => ({ fill: 'yellow', shape: 'ring', text });
export const idle = (text: string): Status => ({ fill: 'grey', shape: 'ring', text });
export const failed = (error: EdgeError): Status => ({ fill: 'red', shape: 'ring', text: error.status });

const LEAST_GAP_MS = 250;
const ERROR_SHOWN_MS = 5000;

/** A node's status: a standing one, covered for a moment by each error, and sent at a pace an editor can bear. */
export class StatusLine {
  private standing: Status | undefined;
  private covering: Status | undefined;
  private shown: Status | undefined;
  private cancelUncover: Stop | undefined;
  private cancelGap: Stop | undefined;
  private stopped = false;

  constructor(
    private readonly clock: Clock,
    private readonly show: (status: Status | undefined) => void,
  ) {}

  set(status: Status): void {
    this.standing = status;
    this.refresh();
  }

  flash(error: EdgeError): void {
    if (this.stopped) return;
    this.covering = failed(error);
    this.cancelUncover?.();
    this.cancelUncover = this.clock.after(ERROR_SHOWN_MS, () => {
      this.covering = undefined;
      this.refresh();
    });
    this.refresh();
  }

  stop(): void {
    this.stopped = true;
    this.cancelUncover?.();
    this.cancelGap?.();
    if (this.shown) this.show(undefined);
  }

  private refresh(): void {
    if (this.stopped || this.cancelGap) return;
    const next = this.covering ?? this.standing;
    if (next?.text === this.shown?.text && next?.fill === this.shown?.fill) return;
    this.shown = next;
    this.cancelGap = this.clock.after(LEAST_GAP_MS, () => {
      this.cancelGap = undefined;
      this.refresh();
    });
    this.show(next);
  }
}
