import { expect, onTestFinished, test, vi } from 'vitest';
import { systemClock } from '../../../src/base/clock';
import { ClockWatch, corrected } from '../../../src/base/clock-steps';

const DAYS_3 = 72 * 3_600_000;

function watched() {
  const time = { wall: 1e12, elapsed: 0, suspended: 0 };
  const clock = { ...systemClock, now: () => time.wall, elapsed: () => time.elapsed };
  const steps = [];
  const watch = new ClockWatch(
    clock,
    (step) => steps.push(step),
    () => time.suspended,
  );
  onTestFinished(watch.stop);
  const pass = (ms) => Object.assign(time, { wall: time.wall + ms, elapsed: time.elapsed + ms });
  return { time, steps, watch, pass };
}

test.each([DAYS_3, -DAYS_3])('a step of %d ms is told once, before the first time after it', (byMs) => {
  const { time, steps, watch, pass } = watched();
  pass(5000);
  const early = watch.now();
  pass(5000);
  time.wall += byMs;
  const late = watch.now();
  watch.now();
  expect(steps).toMatchObject([{ byMs }]);
  expect(watch.totalMs).toBe(byMs);
  expect(corrected(early, steps[0])).toBe(late - 5000);
  expect(corrected(late, steps[0])).toBe(late);
  expect(corrected(early - 60_000, steps[0])).toBe(early - 60_000);
});

test('a time is carried through two steps', () => {
  const { time, steps, watch, pass } = watched();
  const first = watch.now();
  for (const byMs of [DAYS_3, -60_000]) {
    pass(1000);
    time.wall += byMs;
    watch.now();
  }
  expect(steps.reduce(corrected, first)).toBe(time.wall - 2000);
});

test('a small adjustment is no step, and neither is a night in suspend', () => {
  const { time, steps, watch } = watched();
  time.wall += 500;
  watch.now();
  time.wall += 8 * 3_600_000;
  time.suspended += 8 * 3_600_000;
  watch.now();
  expect(steps).toEqual([]);
});

test('a step is noticed though nobody asks the time', async () => {
  const { time, steps } = watched();
  time.wall += DAYS_3;
  await vi.waitFor(() => expect(steps).toMatchObject([{ byMs: DAYS_3 }]), 10_000);
});
