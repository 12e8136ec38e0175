import type { Clock } from './clock';

/** Settles as `work` does, or rejects with `late()` after `ms`. The work itself is not cancelled. */
export function withDeadline<T>(clock: Clock, ms: number, work: Promise<T>, late: () => Error): Promise<T> {
  return new Promise((resolve, reject) => {
    const cancel = clock.after(ms, () => reject(late()));
    void work.then(resolve, reject).finally(cancel);
  });
}

/** Resolves after `ms`, or early when `signal` aborts. */
export function sleep(clock: Clock, ms: number, signal?: AbortSignal): Promise<void> {
  if (signal?.aborted) return Promise.resolve();
  return new Promise((resolve) => {
    const wake = (): void => {
      cancel();
      signal?.removeEventListener('abort', wake);
      resolve();
    };
    const cancel = clock.after(ms, wake);
    signal?.addEventListener('abort', wake);
  });
}

/** Pauses that double up to a ceiling, each cut by up to half so that peers do not retry in step. */
export class Backoff {
  private ceilingMs: number;

  constructor(
    private readonly firstMs: number,
    private readonly longestMs: number,
    private readonly random: () => number = Math.random,
  ) {
    this.ceilingMs = firstMs;
  }

  next(): number {
    const pauseMs = this.ceilingMs * (1 - this.random() / 2);
    this.ceilingMs = Math.min(this.ceilingMs * 2, this.longestMs);
    return pauseMs;
  }

  reset(): void {
    this.ceilingMs = this.firstMs;
  }
}
