import fc from 'fast-check';
import { afterEach, beforeEach, expect, it, vi } from 'vitest';
import { systemClock } from '../../../../src/base/clock';
import { Windows } from '../../../../src/cloud/window/windows';

const NOON = Date.UTC(2026, 0, 1, 12);

function start(options = {}) {
  const sent: any[] = [];
  const all = { lengthMs: 60_000, maxDevices: 10, output: 'all', clock: systemClock, ...options } as const;
  const windows = new Windows(all, (message) => sent.push(message));
  return { windows, sent, add: (id, payload) => windows.add({ device: { id }, payload }) };
}

beforeEach(() => void vi.useFakeTimers({ now: NOON + 20_000 }));
afterEach(() => void vi.useRealTimers());

it('sums up each device until the full minute, and is then silent', () => {
  const { add, sent } = start();
  add('a', { t: 20, door: 'shut' });
  add('b', 5);
  add('a', { t: 25, h: null });
  add('a', { t: 21, door: 'open', h: NaN });
  vi.advanceTimersByTime(39_999);
  expect(sent).toEqual([]);
  vi.advanceTimersByTime(600_000);
  expect(sent[0].payload).toEqual({ value: { count: 1, min: 5, max: 5, mean: 5, last: 5 } });
  expect(sent.slice(1)).toEqual([
    {
      device: { id: 'a' },
      payload: { t: { count: 3, min: 20, max: 25, mean: 22, last: 21 }, door: { count: 2, last: 'open' } },
      timestamp: NOON + 60_000,
      window: { start: NOON, end: NOON + 60_000, count: 3, partial: false },
    },
  ]);
  expect(vi.getTimerCount()).toBe(0);
});

it.each([
  ['mean', 3],
  ['min', 1],
  ['max', 6],
  ['last', 2],
])('gives the %s alone, of numbers only', (output, t) => {
  const { add, sent, windows } = start({ output });
  for (const value of ['off', 1, 6, 2, 'off']) add('a', { t: value, on: true });
  windows.flush();
  expect(sent).toMatchObject([
    { payload: { t, on: true }, timestamp: NOON + 20_000, window: { partial: true } },
  ]);
  expect(vi.getTimerCount()).toBe(0);
});

it.each([
  ['a timer that fires early', -2, 60_000],
  ['a clock that is set back', -3_600_000, -3_540_000],
  ['a clock that is set ahead', 3_600_000, 3_660_000],
])('keeps to the grid after %s', (_, jumpMs, nextStart) => {
  const { add, sent } = start();
  add('a', 1);
  vi.setSystemTime(Date.now() + jumpMs);
  vi.advanceTimersByTime(40_000);
  add('a', 2);
  vi.advanceTimersByTime(60_002);
  expect(sent.map(({ window }) => window.start - NOON)).toEqual([nextStart - 60_000, nextStart]);
});

it('ends an open window with its true times when a step takes it off the grid', () => {
  const { add, sent } = start();
  const jumpMs = 72 * 3_600_000 + 35_000;
  add('a', 1);
  vi.advanceTimersByTime(10_000);
  vi.setSystemTime(Date.now() + jumpMs);
  add('a', 2);
  vi.advanceTimersByTime(60_000);
  const at = (ms) => NOON + jumpMs + ms;
  expect(sent).toMatchObject([
    { timestamp: at(30_000), window: { start: at(20_000), end: at(30_000), count: 1, partial: true } },
    { timestamp: at(85_000), window: { start: at(25_000), end: at(85_000), count: 1, partial: false } },
  ]);
  expect(vi.getTimerCount()).toBe(0);
});

it('notices a step in the last moment of a window', () => {
  const { add, sent } = start();
  vi.advanceTimersByTime(500);
  add('a', 1);
  vi.advanceTimersByTime(39_400);
  vi.setSystemTime(Date.now() + 3_600_000);
  vi.advanceTimersByTime(100);
  expect(sent).toMatchObject([{ timestamp: NOON + 3_660_000, window: { start: NOON + 3_620_500 } }]);
});

it('bounds the fields of a device, and takes any name as a name', () => {
  const { add, sent, windows } = start({ output: 'last' });
  add('a', JSON.parse('{"__proto__": {"x": 1}}'));
  const many = Object.fromEntries(Array.from({ length: 300 }, (_, n) => [`f${n}`, n]));
  expect(() => add('a', many)).toThrow(expect.objectContaining({ code: 'TOO_MANY_FIELDS' }));
  windows.flush();
  expect(Object.keys(sent[0].payload)).toHaveLength(256);
  expect(sent[0].payload.x).toBeUndefined();
});

it('counts every reading exactly once, however many devices there are', () => {
  const step = fc.tuple(fc.nat(8), fc.integer(), fc.nat(30_000));
  fc.assert(
    fc.property(fc.array(step, { size: 'medium' }), (steps) => {
      const { add, sent, windows } = start({ maxDevices: 3 });
      for (const [id, value, pauseMs] of steps) {
        add(id, value);
        expect(windows.size).toBeLessThanOrEqual(3);
        vi.advanceTimersByTime(pauseMs);
      }
      windows.flush();
      for (const { device, payload } of sent) {
        const mine = steps.filter(([id]) => id === device.id).slice(0, payload.value.count);
        const values = mine.map(([, value]) => value);
        steps = steps.filter((one) => !mine.includes(one));
        expect(payload.value).toMatchObject({
          min: Math.min(...values),
          max: Math.max(...values),
          last: values.at(-1),
        });
      }
      expect(steps).toEqual([]);
    }),
  );
});
