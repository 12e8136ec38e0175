import { BoundedMap } from '../../../base/bounded-map';
import type { Clock, Stop } from '../../../base/clock';
import { MAX_DEVICES } from '../state/decision-store';
import { BUCKETS } from '../protocol/messages';
import { hashOf } from '../protocol/topics';

const QUIET_MS = 1000;

export interface ChecksumsOptions {
  readonly clock: Clock;
  readonly publish: (sums: readonly number[]) => void;
  readonly fetchAgain: (buckets: number[]) => Promise<void>;
}

/**
 * A broker drops messages for a client that falls behind, and tells nobody. So whoever has published decisions
 * follows them with a sum of each bucket, and a gateway whose own sum differs fetches that bucket again.
 */
export class Checksums {
  private readonly sums = Array<number>(BUCKETS).fill(0);
  private readonly hashes = new BoundedMap<string, number>(2 * MAX_DEVICES);
  private isOwed = false;
  private told: readonly number[] | undefined;
  private isFetching = false;
  private isStopped = false;
  private activeAt = 0;
  private cancelWait: Stop | undefined;

  constructor(private readonly options: ChecksumsOptions) {}

  /** The broker holds `body` as the device's decisions. */
  note(id: string, bucket: number, body: Buffer): void {
    const hash = body.length > 0 ? hashOf(body) : 0;
    this.sums[bucket] = (this.sums[bucket] ?? 0) ^ (this.hashes.get(id) ?? 0) ^ hash;
    this.hashes.set(id, hash);
    this.activeAt = this.options.clock.elapsed();
  }

  /** This gateway has published a decision. */
  owe(): void {
    this.isOwed = true;
    this.activeAt = this.options.clock.elapsed();
    this.waitForQuiet();
  }

  compare(sums: readonly number[]): void {
    this.told = this.differing(sums).length > 0 ? sums : undefined;
    if (this.told) this.waitForQuiet();
  }

  stop(): void {
    this.isStopped = true;
    this.cancelWait?.();
  }

  private differing(sums: readonly number[]): number[] {
    return this.sums.flatMap((sum, bucket) => (sum === sums[bucket] ? [] : bucket));
  }

  private waitForQuiet(): void {
    const { clock } = this.options;
    if (this.isStopped) return;
    this.cancelWait ??= clock.after(QUIET_MS, () => {
      this.cancelWait = undefined;
      if (this.isFetching || clock.elapsed() - this.activeAt < QUIET_MS / 2) this.waitForQuiet();
      else this.act();
    });
  }

  private act(): void {
    const buckets = this.told ? this.differing(this.told) : [];
    if (this.isOwed) this.options.publish([...this.sums]);
    this.isOwed = false;
    this.told = undefined;
    if (buckets.length === 0) return;
    this.isFetching = true;
    void this.options.fetchAgain(buckets).finally(() => (this.isFetching = false));
  }
}
