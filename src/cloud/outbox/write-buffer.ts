import type { EdgeError } from '../../base/errors';

const MAX_MESSAGES = 250_000;
const MAX_BYTES = 64 * 2 ** 20;

export interface Arrival {
  readonly record: Buffer;
  readonly accept: (sequence: number) => void;
  readonly refuse: (error: EdgeError) => void;
}

/** The messages that wait in memory for their turn on the disk. */
export class WriteBuffer {
  private arrivals: Arrival[] = [];
  /** How many at the front have been taken. Removing them each time would make a long queue quadratic. */
  private taken = 0;
  private bytes = 0;

  get length(): number {
    return this.arrivals.length - this.taken;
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
    const { arrivals, taken: start } = this;
    const bytesLeft = this.bytes - bytes;
    while (this.length > 0 && this.bytes > bytesLeft)
      this.bytes -= arrivals[this.taken++]?.record.length ?? 0;
    const oldest = arrivals.slice(start, this.taken);
    if (this.taken >= this.length) [this.arrivals, this.taken] = [arrivals.slice(this.taken), 0];
    return oldest;
  }
}
