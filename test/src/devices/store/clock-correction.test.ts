import { join } from 'node:path';
import { afterEach, expect, it, vi } from 'vitest';
import { RegistryPool } from '../../../../src/devices/registry-pool';
import { openGateway } from '../../../support/cloud/site';
import { scratchFolder } from '../../../support/scratch';
import { APPROVE, fakeTime, opened, opening, trail } from '../open-registry';

const DAYS_3 = 72 * 3_600_000;
const step = (byMs: number) => vi.setSystemTime(Date.now() + byMs);
afterEach(() => vi.useRealTimers());

it.each([
  [DAYS_3, 'forward by 3 d'],
  [-90_000, 'back by 1.5 min'],
])('corrects what was heard and decided before a step of %d ms, on the disk too', async (byMs, note) => {
  fakeTime();
  const { registry, folder } = await opened();
  const then = Date.now() + byMs;
  registry.sight('a', { readings: { t: 1 } });
  await registry.update('a', APPROVE, 'user');
  await registry.join.permit(60, 'user');
  await vi.advanceTimersByTimeAsync(5000);
  step(byMs);
  registry.report('b', {});
  expect(await trail(registry)).toMatchObject([
    { action: 'clock-set', at: then + 5000, note },
    { action: 'join-opened', at: then },
    { action: 'approved', at: then },
  ]);
  const times = { firstSeen: then, lastSeen: then, decidedAt: then };
  expect(registry.view('a')).toMatchObject({ ...times, readingsAt: then });
  expect(registry.get('b')?.firstSeen).toBe(then + 5000);
  expect(registry.join.state).toEqual({ until: then + 60_000 });
  await registry.close();
  expect((await opened(folder)).registry.get('a')).toMatchObject(times);
});

it('leaves the times of an earlier run, and lets no pending device expire by a step', async () => {
  fakeTime();
  const boot = Date.now();
  const earlier = await opened();
  await vi.advanceTimersByTimeAsync(2000);
  earlier.registry.sight('old', {});
  await earlier.registry.add('decided', APPROVE, 'user');
  await earlier.registry.close();
  vi.setSystemTime(boot);
  const { registry } = await opened(earlier.folder);
  registry.sight('new', {});
  await vi.advanceTimersByTimeAsync(5000);
  step(DAYS_3);
  await vi.advanceTimersByTimeAsync(50 * 60_000);
  expect((await trail(registry)).at(-1)?.at).toBe(boot + 2000);
  expect(registry.get('decided')?.decidedAt).toBe(boot + 2000);
  expect([registry.get('old')?.lastSeen, registry.get('new')?.lastSeen]).toEqual([
    boot + 2000,
    boot + DAYS_3,
  ]);
  await vi.advanceTimersByTimeAsync(20 * 60_000);
  expect(registry.counts.pending).toBe(0);
});

it('makes no new decision for a site out of a corrected time', async () => {
  fakeTime();
  const prepare = (registry) => (registry.site = { heardBy: () => [], readBy: () => null });
  const { registry, decisionStore } = await openGateway('shed', join(scratchFolder(), 'store'), { prepare });
  await registry.add('a', APPROVE, 'user');
  await decisionStore.idle();
  const { decisions } = decisionStore.get('a')!;
  step(DAYS_3);
  await vi.advanceTimersByTimeAsync(1000);
  expect((await trail(registry))[0].action).toBe('clock-set');
  decisionStore.revise('a', 'other', (entry) => entry);
  await decisionStore.idle();
  expect(decisionStore.get('a')?.decisions).toEqual(decisions);
});

it('also corrects the times from before a deploy', async () => {
  fakeTime();
  const [pool, folder, then] = [new RegistryPool(), join(scratchFolder(), 'store'), Date.now() + DAYS_3];
  const deploy = () => {
    const { registry } = opening(folder);
    return pool.acquire(folder, registry.settings, () => registry);
  };
  const first = deploy();
  await first.registry.add('a', APPROVE, 'user');
  first.registry.sight('a', {});
  await vi.advanceTimersByTimeAsync(60_000);
  await first.release();
  const { registry } = deploy();
  await registry.settled;
  step(DAYS_3);
  await vi.advanceTimersByTimeAsync(1000);
  expect((await trail(registry)).at(-1)?.at).toBe(then);
  expect(registry.get('a')).toMatchObject({ lastSeen: then, decidedAt: then });
});
