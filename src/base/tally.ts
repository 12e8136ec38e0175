/** Counts what happens within a window of time. The first event after a window has ended opens the next. */
export class Tally {
  private since = -Infinity;
  private count = 0;

  constructor(private readonly windowMs: number) {}

  /** Gives the number of events in the window, this one included. */
  add(now: number): number {
    if (now - this.since >= this.windowMs) [this.since, this.count] = [now, 0];
    return ++this.count;
  }
}
