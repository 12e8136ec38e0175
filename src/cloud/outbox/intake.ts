import { EdgeError } from '../../base/errors';

const MAX_MESSAGES = 250_000;
const MAX_BYTES = 64 * 2 ** 20;

export interface Arrival {
  readonly record: Buffer;
  readonly accept: () => void;
  readonly refuse: (error: EdgeError) => void;
}

/** The messages that wait in memory for their turn on the disk. */
export class Intake {
  private readonly arrivals: Arrival[] = [];
  private bytes = 0;

  get length(): number {
    return this.arrivals.length;
  }

  /** Whether there was room. */
  push(arrival: Arrival): boolean {
    if (this.length >= MAX_MESSAGES || this.bytes + arrival.record.length > MAX_BYTES) return false;
    this.arrivals.push(arrival);
    this.bytes += arrival.record.length;
    return true;
  }

  /** Takes the oldest, until they come to `bytes`. */
  take(bytes = Infinity): Arrival[] {
    let [count, taken] = [0, 0];
    for (const { record } of this.arrivals) {
      if (taken >= bytes) break;
      taken += record.length;
      count += 1;
    }
    this.bytes -= taken;
    return this.arrivals.splice(0, count);
  }
}

export function busyError(): EdgeError {
  const message =
    'Messages arrive faster than the disk takes them, so this one was refused. ' +
    'Send fewer at once, or use a faster disk.';
  return new EdgeError('OUTBOX_BUSY', message, 'disk too slow');
}
