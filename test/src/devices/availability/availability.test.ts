import { afterEach, describe, expect, it, vi } from 'vitest';
import { SilenceLimit } from '../../../../src/devices/availability/silence-limit';
import { APPROVE, fakeTime, opened } from '../open-registry';

const MINUTE = 60_000;
const HOUR = 60 * MINUTE;
afterEach(() => vi.useRealTimers());

/** The time-out after these gaps, and how often the device was overdue. */
function after(gaps: number[]) {
  const silenceLimit = new SilenceLimit(0);
  let now = 0;
  silenceLimit.hear(now);
  const overdue = gaps.filter((gap) => {
    const isOverdue = silenceLimit.isOverdue((now += gap));
    silenceLimit.hear(now);
    return isOverdue;
  });
  return [silenceLimit.timeOutMs, overdue.length];
}
const times = (count: number, ...gaps: number[]) => Array.from({ length: count }, () => gaps).flat();

describe('a time-out', () => {
  it.each([
    ['a device heard once', [], 15 * MINUTE, 0],
    ['a beacon', times(100, 100), MINUTE, 0],
    ['a report every 10 minutes', times(100, 10 * MINUTE), 30 * MINUTE, 0],
    ['a report every hour', times(100, HOUR), 3 * HOUR, 1],
    ['a burst every 10 minutes', times(100, 50, 50, 50, 50, 10 * MINUTE), 30 * MINUTE, 2],
    ['a beacon that was out twice', times(2, ...times(5000, 1000), HOUR), MINUTE, 2],
    ['a device that has become quicker', [...times(10, 10 * MINUTE), ...times(10_000, 1000)], MINUTE, 0],
    ['a device that has become slower', [...times(100, 1000), ...times(50, 5 * MINUTE)], 15 * MINUTE, 2],
  ])('suits %s', (_name, gaps, timeOut, falseAlarms) => expect(after(gaps)).toEqual([timeOut, falseAlarms]));
});

describe('availability in a registry', () => {
  it('goes offline and back, and remembers the usual silence through a restart', async () => {
    fakeTime();
    const { registry, folder } = await opened();
    await registry.add('ahead', APPROVE, 'user');
    const told: boolean[] = [];
    registry.availability.changed.listen(({ online }) => told.push(online));
    for (let n = 0; n < 5; n++) {
      registry.sight('a', {});
      vi.advanceTimersByTime(2 * MINUTE);
    }
    vi.advanceTimersByTime(3 * MINUTE);
    registry.sight('a', { absent: true, readings: { present: false } });
    expect(registry.view('a')).toMatchObject({ online: true, readings: { present: false } });
    vi.advanceTimersByTime(2 * MINUTE);
    expect([registry.view('a')?.online, registry.view('ahead')?.online]).toEqual([false, null]);
    registry.heard('a');
    expect(told).toEqual([true, false, true]);
    await registry.close();

    const again = (await opened(folder)).registry;
    vi.advanceTimersByTime(5 * MINUTE);
    expect(again.view('a')?.online).toBeNull();
    vi.advanceTimersByTime(2 * MINUTE);
    expect(again.view('a')?.online).toBe(false);
  });

  it('follows the setting, and not a jump of the wall clock', async () => {
    fakeTime();
    const { registry } = await opened(undefined, { offlineSeconds: 10 });
    registry.sight('a', {});
    vi.setSystemTime(Date.now() + 1000 * HOUR);
    vi.advanceTimersByTime(9000);
    expect(registry.view('a')?.online).toBe(true);
    vi.advanceTimersByTime(4000);
    expect(registry.view('a')?.online).toBe(false);
  });
});
