import type { Clock } from '../../base/clock';
import type { Directory } from '../../devices/model/directory';
import type { AdvertReport } from '../radio/radio';

const TELL_EVERY_MS = 20_000;

/**
 * Tells the directory which devices with a plan are in range. A site gives a plan only to a gateway that hears the
 * device, and this one's flow may have no scan node to say so.
 */
export class RangeReporter {
  private readonly toldAt = new Map<string, number>();

  constructor(
    private readonly directory: Directory,
    private readonly clock: Clock,
  ) {}

  watch(id: string, isWanted: boolean): void {
    if (isWanted) this.toldAt.set(id, this.toldAt.get(id) ?? -Infinity);
    else this.toldAt.delete(id);
  }

  hear(reports: readonly AdvertReport[]): void {
    if (this.toldAt.size === 0) return;
    const now = this.clock.elapsed();
    for (const { address } of reports) {
      if (now - (this.toldAt.get(address) ?? now) < TELL_EVERY_MS) continue;
      this.toldAt.set(address, now);
      this.directory.heard(address);
    }
  }
}
