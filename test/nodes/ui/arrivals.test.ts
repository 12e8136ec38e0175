import { expect, it, onTestFinished, vi } from 'vitest';
import { watchArrivals } from '../../../nodes/ui/arrivals';
import { systemClock } from '../../../src/base/clock';
import { Signal } from '../../../src/base/signal';
import { LiveFeed } from '../../../src/devices/views/live-feed';
import { opened } from '../../src/devices/open-registry';
import { deviceView } from './devices';

it('reports a device that is heard only once, as the first thing that happens', async () => {
  const { registry } = await opened();
  const feed = new LiveFeed(registry, systemClock);
  const source = {
    changes: async (since) => feed.since(since),
    onNotification: (each) => feed.advanced.listen(each),
  };
  const report = vi.fn();
  const stop = watchArrivals(source, systemClock, systemClock.elapsed() - 1000, report);
  onTestFinished(() => (stop(), feed.stop()));
  registry.sight('door', {});
  await expect.poll(() => report.mock.calls, { timeout: 10_000 }).toMatchObject([[[{ id: 'door' }]]]);
});

it('reports a newcomer once, asks at most every five seconds, and outlasts a fault', async () => {
  vi.useFakeTimers();
  onTestFinished(() => void vi.useRealTimers());
  const start = Date.now();
  const devices = [
    deviceView('old', { firstSeen: start - 1 }),
    deviceView('new', { firstSeen: start + 1 }),
    deviceView('by rule', { firstSeen: start + 1, status: 'approved' }),
  ];
  const notifications = new Signal();
  const changes = vi.fn(async (): Promise<any> => ({ devices, now: Date.now(), revision: 'r' }));
  changes.mockRejectedValueOnce(new Error('Gone'));
  const report = vi.fn();
  const stop = watchArrivals(
    { changes, onNotification: (listener) => notifications.listen(listener) },
    systemClock,
    systemClock.elapsed(),
    report,
  );
  for (let step = 0; step < 24; step++) {
    notifications.emit();
    await vi.advanceTimersByTimeAsync(500);
  }
  stop();
  expect(report.mock.calls).toEqual([[[devices[1]]]]);
  expect([changes.mock.calls, vi.getTimerCount()]).toEqual([[[''], [''], ['r'], ['r']], 0]);
});
