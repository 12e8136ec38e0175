import { afterEach, expect, it, vi } from 'vitest';
import { systemClock } from '../../../src/base/clock';
import { watchHealth } from '../../../src/health/events';
import { backlogCondition } from '../../../src/health/parts';

const NOW = 1_000_000;
const DOWN = {
  connection: 'fault',
  fault: { code: 'X', status: 'broker unreachable', message: 'Check it.' },
};
const behind = (secondsLeft = null) => ({ backlog: { count: 5000, oldestAt: NOW - 60_000, secondsLeft } });
const dropped = { losses: { refused: 0, dropped: 7, rejected: 0 } };

afterEach(() => void vi.useRealTimers());

it.each([
  [{}, true, 'none', 'nothing waiting'],
  [{ backlog: { count: 3, oldestAt: NOW - 50, secondsLeft: null } }, true, 'none', 'nothing waiting'],
  [{ ...DOWN, ...behind() }, false, 'notice', '5,000 waiting'],
  [behind(), false, 'notice', '5,000 waiting'],
  [behind(150), true, 'notice', '5,000 waiting, 3 min left'],
  [{ ...DOWN, ...behind(), ...dropped }, false, 'fault', '5,000 waiting, 7 lost'],
  [dropped, true, 'notice', '7 lost earlier'],
  [{ setAside: 2 }, false, 'fault', '2 set aside'],
])('judges the backlog of %j', (given, ok, severity, status) => {
  const snapshot = {
    connection: 'online',
    fault: null,
    backlog: { count: 0, oldestAt: null, secondsLeft: null },
    setAside: 0,
    losses: { refused: 0, dropped: 0, rejected: 0 },
    ...given,
  };
  const cure = severity === 'none' ? null : expect.any(String);
  expect(backlogCondition(snapshot, NOW)).toEqual({ ok, severity, status, cure });
});

it('tells a flow of lasting changes only, and not of a recovery that does not hold', () => {
  vi.useFakeTimers();
  const sent: any[] = [];
  let failing: string[] = [];
  const part = (kind) => ({
    kind,
    id: kind,
    name: null,
    ok: !failing.includes(kind),
    status: 'down',
    cure: 'Mend it.',
  });
  const read = () => ({ ok: failing.length === 0, parts: ['radio', 'uplink'].map(part) });
  const stop = watchHealth(read, systemClock, 30_000, (message) => sent.push(message));
  const pass = (seconds: number, ...kinds: string[]) => {
    failing = kinds;
    vi.advanceTimersByTime(seconds * 1000);
    return sent.splice(0).map(({ event, text }) => `${event}: ${text}`);
  };
  expect([pass(60), pass(20, 'uplink'), pass(5), pass(20, 'uplink')].flat()).toEqual([]);
  expect(pass(600, 'uplink')).toEqual(['unhealthy: Uplink: down. Mend it.']);
  expect([pass(20), pass(60, 'uplink'), pass(25, 'radio'), pass(10)].flat()).toEqual([]);
  expect(pass(40, 'radio', 'uplink')).toEqual(['unhealthy: Radio: down. Mend it.\nUplink: down. Mend it.']);
  expect(pass(600)).toEqual(['healthy: The gateway works again.']);
  stop();
  expect(vi.getTimerCount()).toBe(0);
});
