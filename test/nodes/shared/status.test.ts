import { afterEach, expect, it, vi } from 'vitest';
import { StatusLine, working } from '../../../nodes/shared/status';
import { systemClock } from '../../../src/base/clock';
import { EdgeError } from '../../../src/base/errors';

afterEach(() => vi.useRealTimers());

it('shows the first and last of a burst, returns from an error, and leaves no timer', () => {
  vi.useFakeTimers();
  const shown: unknown[] = [];
  const line = new StatusLine(systemClock, (status) => shown.push(status?.text));
  for (let count = 1; count <= 1000; count++) line.set(working(`${count}`));
  vi.advanceTimersByTime(1000);
  line.flash(new EdgeError('TOO_BIG', 'Send less.'));
  vi.advanceTimersByTime(5000);
  line.stop();
  expect(shown).toEqual(['1', '1000', 'too big', '1000', undefined]);
  expect(vi.getTimerCount()).toBe(0);
});
