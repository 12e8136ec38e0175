import { setImmediate } from 'node:timers/promises';

const SLICE = 250;

/** Works through a long list, and lets the event loop run between slices of it. A short list takes no pause. */
export async function forEachYielding<T>(items: Iterable<T>, work: (item: T) => void): Promise<void> {
  let done = 0;
  for (const item of items) {
    if (done > 0 && done % SLICE === 0) await setImmediate();
    work(item);
    done += 1;
  }
}
