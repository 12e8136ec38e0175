import type { Clock, Stop } from '../../base/clock';
import type { InputRequest, Level } from '../model/board';

/** Turns sightings of a level into edges as the kernel would, for the back ends that get no help from it. */
export class Debouncer {
  private cancel: Stop | undefined;

  constructor(
    private readonly clock: Clock,
    private readonly request: InputRequest,
    public level: Level,
  ) {}

  see(level: Level): void {
    const at = this.clock.elapsed();
    const settle = (): void => {
      if (level === this.level) return;
      this.level = level;
      this.request.onEdge(level, at);
    };
    this.stop();
    if (this.request.debounceMs > 0) this.cancel = this.clock.after(this.request.debounceMs, settle);
    // An interrupt that finds the old level means that a whole pulse went by.
    else if (level === this.level) this.request.onLost();
    else settle();
  }

  stop(): void {
    this.cancel?.();
  }
}
