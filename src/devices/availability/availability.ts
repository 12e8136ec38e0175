import type { Clock } from '../../base/clock';
import { Signal } from '../../base/signal';
import { SilenceLimit } from './silence-limit';

export interface AvailabilityChange {
  readonly id: string;
  readonly online: boolean;
  /** Its state was unknown until now, as after a start. */
  readonly isFirst: boolean;
}

interface Watched {
  readonly rhythm: SilenceLimit;
  online: boolean | null;
}

/** Which listed devices are online. One sweep for all costs a sighting less than a timer for each. */
export class Availability {
  readonly changed = new Signal<AvailabilityChange>();
  private readonly watched = new Map<string, Watched>();

  constructor(private readonly clock: Clock) {}

  isOnline(id: string): boolean | null {
    return this.watched.get(id)?.online ?? null;
  }

  gapOf(id: string): number | undefined {
    return this.watched.get(id)?.rhythm.gapMs;
  }

  /** Starts to wait for a device, with the gap that an earlier run has learned. */
  expect(id: string, gapMs?: number): Watched {
    const watched = this.watched.get(id) ?? {
      rhythm: new SilenceLimit(this.clock.elapsed(), gapMs),
      online: null,
    };
    this.watched.set(id, watched);
    return watched;
  }

  hear(id: string): void {
    const watched = this.watched.get(id) ?? this.expect(id);
    watched.rhythm.hear(this.clock.elapsed());
    if (watched.online !== true) this.turn(id, watched, true);
  }

  drop(id: string): void {
    this.watched.delete(id);
  }

  /** Without `timeOutMs`, each device has its own. */
  sweep(timeOutMs?: number): void {
    const now = this.clock.elapsed();
    for (const [id, watched] of this.watched)
      if (watched.online !== false && watched.rhythm.isOverdue(now, timeOutMs)) this.turn(id, watched, false);
  }

  private turn(id: string, watched: Watched, online: boolean): void {
    const isFirst = watched.online === null;
    watched.online = online;
    this.changed.emit({ id, online, isFirst });
  }
}
