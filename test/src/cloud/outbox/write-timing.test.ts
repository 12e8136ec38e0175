import { expect, it } from 'vitest';
import { WriteTiming } from '../../../../src/cloud/outbox/write-timing';

/** How long 1,000 messages take, and in how many writes. `gapMs` is from arrival to arrival, or from the last write. */
function simulate(gapMs: number, awaitsWrite: boolean) {
  const timing = new WriteTiming();
  let [now, writes, dueAt] = [0, 0, Infinity];
  for (let n = 0; n < 1000; n++) {
    now = (awaitsWrite && n > 0 ? dueAt : now) + gapMs;
    if (dueAt <= now) {
      timing.written(dueAt);
      [writes, dueAt] = [writes + 1, Infinity];
    }
    if (dueAt === Infinity) dueAt = now + timing.waitMs(now, false);
    else timing.joined(now);
  }
  return { seconds: now / 1000, writes };
}

it('groups a steady trickle, and writes a rare message at once', () => {
  expect(simulate(500, false).writes).toBeLessThan(220);
  expect(simulate(10_000, true).seconds).toBeLessThan(10_010);
});

it('does not hold up a flow that awaits each write', () => {
  expect(simulate(2, true).seconds).toBeLessThan(10);
});
