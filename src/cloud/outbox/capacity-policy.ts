import type { EdgeError } from '../../base/errors';
import { droppedAtLimit, droppedForDisk, isDiskFull } from './faults';
import type { Arrival } from './write-buffer';
import type { MessageLog } from './message-log';

// Files take whole blocks, and their names take some too.
const SLACK_BYTES = 16 * 1024;

export type WhenFull = 'refuse' | 'drop-oldest';

/** Accepted messages that will never be sent. */
export interface Loss {
  readonly count: number;
  readonly error: EdgeError;
}

export interface CapacityOptions {
  readonly folder: string;
  readonly maxBytes: number;
  /** What happens at `maxBytes` or on a full disk. The default is to refuse new messages. */
  readonly whenFull?: WhenFull;
}

/** Applies the policy for an outbox that is at its limit or on a full disk. */
export class CapacityPolicy {
  private droppedSinceWrite = 0;

  constructor(
    private readonly log: MessageLog,
    private readonly options: CapacityOptions,
    private readonly onLoss: (loss: Loss) => void,
  ) {}

  /** Parts the arrivals that the limit has room for from those that it has not. */
  partition(arrivals: readonly Arrival[]): { fitting: Arrival[]; surplus: Arrival[] } {
    const fitting: Arrival[] = [];
    const surplus: Arrival[] = [];
    let room = this.options.maxBytes - (this.mayDrop ? 0 : this.log.bytes);
    for (const arrival of arrivals) {
      const fits = arrival.record.length <= room;
      if (fits && !this.mayDrop) room -= arrival.record.length;
      (fits ? fitting : surplus).push(arrival);
    }
    return { fitting, surplus };
  }

  /** Writes the records, at the cost of the oldest messages if the policy says so. */
  async write(records: readonly Buffer[]): Promise<void> {
    const { log, options } = this;
    const bytes = records.reduce((sum, { length }) => sum + length, 0);
    while (this.mayDrop && log.bytes > 0 && log.bytes + bytes > options.maxBytes) {
      await this.drop((count) => droppedAtLimit(count, options.maxBytes));
    }
    for (;;) {
      try {
        await log.append(records);
        this.droppedSinceWrite = 0;
        return;
      } catch (error) {
        if (!isDiskFull(error) || !(await this.freeDisk(bytes))) throw error;
      }
    }
  }

  private get mayDrop(): boolean {
    return this.options.whenFull === 'drop-oldest';
  }

  /** Resolves with whether another attempt is worth making. */
  private async freeDisk(bytes: number): Promise<boolean> {
    if (await this.log.sweepAll()) return true;
    // Where freed space does not come back to us, dropping on would give up the whole backlog for nothing.
    if (!this.mayDrop || this.log.bytes === 0 || this.droppedSinceWrite >= bytes + SLACK_BYTES) return false;
    this.droppedSinceWrite += await this.drop((count) => droppedForDisk(count, this.options.folder));
    return true;
  }

  private async drop(explain: (count: number) => EdgeError): Promise<number> {
    const { bytes = 0, count = 0 } = (await this.log.removeOldest()) ?? {};
    if (count > 0) this.onLoss({ count, error: explain(count) });
    return bytes;
  }
}
