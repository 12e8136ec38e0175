import fc from 'fast-check';
import { afterEach, describe, expect, it, vi } from 'vitest';
import { MAX_AUTOMATIC } from '../../../../src/devices/admission/admission';
import { Gate } from '../../../../src/devices/gate';
import { judgeBy, rulesShape } from '../../../../src/devices/admission/rules';
import { blankRecord } from '../../../../src/devices/model/sighting';
import { ADDRESS, APPROVE, DENY, fakeTime, opened, trail } from '../open-registry';

afterEach(() => vi.useRealTimers());

const fits = (conditions: object, device: object, rssi?: number) =>
  judgeBy(rulesShape.parse([{ action: 'approve', ...conditions }]))(
    { ...blankRecord(ADDRESS, 'ble'), ...device },
    rssi,
  ) !== undefined;
const ruled = (...rules: any[]) => opened(undefined, { rules });
const ANY_S = { action: 'approve', prefix: 's' } as const;

async function hear(registry, id: string, sighting = {}) {
  registry.sight(id, sighting);
  await registry.admission.deciding(id);
  return registry.get(id).status;
}

describe('a rule', () => {
  it.each(['aa:bb:cc', 'AA-BB-CC', 'AABBCC', 'aabbc', 'aa:bb:*', 'AABBCC001122', 'aa:'])(
    'finds the prefix %s',
    (prefix) => {
      expect([fits({ prefix }, {}), fits({ prefix }, { id: 'ab:bb:cc:00:11:22' })]).toEqual([true, false]);
    },
  );

  it('needs all of its conditions, and a signal in the message at hand', () => {
    const rule = { name: 'ruuvi*', model: '', minRssi: '-60' };
    const device = { name: 'Ruuvi 1A2B', rssi: -10 };
    expect([-60, -61, undefined].map((rssi) => fits(rule, device, rssi))).toEqual([true, false, false]);
    expect([fits(rule, { name: 'My Ruuvi' }, -1), fits({ name: '*' }, {})]).toEqual([false, false]);
    expect(fits({ prefix: 'Meter/' }, { id: 'meter/7' })).toBe(true);
  });

  it('matches names as a regular expression would', () => {
    const text = (letters: string) =>
      fc.string({ unit: fc.constantFrom(...letters), minLength: 1, maxLength: 6 });
    fc.assert(
      fc.property(text('aB*'), text('Ab'), (pattern, name) => {
        expect(fits({ name: pattern }, { name })).toBe(
          new RegExp(`^${pattern.replaceAll('*', '.*')}$`, 'i').test(name),
        );
      }),
      { numRuns: 500 },
    );
  });

  it.each([
    {},
    { name: ' ' },
    { name: 'a', minRSSI: -50 },
    { minRssi: 60 },
    { minRssi: 'near' },
    { action: 'allow', name: 'a' },
  ])('is refused as %j', (rule) =>
    expect(rulesShape.safeParse([{ action: 'approve', ...rule }]).success).toBe(false),
  );
});

describe('rules in a registry', () => {
  it('decide in order, when the device first fits, and are on record', async () => {
    const { registry } = await ruled({ action: 'deny', name: 'TV' }, { action: 'approve', minRssi: -50 });
    expect(await hear(registry, 'tv', { name: 'tv', rssi: -30 })).toBe('denied');
    expect(await hear(registry, 'tag', { rssi: -80 })).toBe('pending');
    expect(await hear(registry, 'tag', { rssi: -40 })).toBe('approved');
    expect((await trail(registry)).map(({ by, action }) => `${by} ${action}`)).toEqual([
      'rule:signal from -50 approved',
      'rule:name TV denied',
    ]);
  });

  it('never beat a person: not in a race, and not after a restart', async () => {
    const { registry, folder } = await opened();
    for (const id of ['s1', 's2']) registry.sight(id, {});
    registry.settings = { ...registry.settings, rules: [ANY_S] };
    const denial = registry.update('s1', DENY, 'user');
    expect(await hear(registry, 's1')).toBe('denied');
    await denial;
    expect(await hear(registry, 's2')).toBe('approved');
    await registry.update('s2', { status: 'pending' }, 'user');
    await registry.close();
    const again = (await opened(folder, { rules: [ANY_S] })).registry;
    expect([await hear(again, 's1'), await hear(again, 's2')]).toEqual(['denied', 'pending']);
    await again.forget('s2');
    expect(await hear(again, 's2')).toBe('approved');
  });

  it('lose no first reading of a crowd, in one write, however short the pending list', async () => {
    const { registry, store } = await opened(undefined, { rules: [ANY_S], maxPending: 2 });
    const write = vi.spyOn(store, 'write');
    const out: string[] = [];
    const gate = new Gate(registry, ({ payload }, status) => out.push(`${payload} ${status}`));
    const numbers = Array.from({ length: 100 }, (_, n) => n);
    await Promise.all(numbers.map((payload) => gate.receive({ payload }, `s${payload % 50}`)));
    expect(out).toEqual(numbers.map((n) => `${n} approved`));
    expect(write).toHaveBeenCalledOnce();
  });

  it('pass nothing while the disk fails, say so once, and try again later', async () => {
    fakeTime();
    const { registry, store } = await ruled(ANY_S);
    const faults: unknown[] = [];
    registry.faulted.listen((error) => faults.push(error));
    const write = vi.spyOn(store, 'write').mockRejectedValueOnce(new Error('disk full'));
    expect([await hear(registry, 's'), await hear(registry, 's')]).toEqual(['pending', 'pending']);
    expect([write.mock.calls.length, faults.length]).toEqual([1, 1]);
    vi.advanceTimersByTime(10_000);
    expect(await hear(registry, 's')).toBe('approved');
  });

  it('stop before forged addresses fill the disk', async () => {
    const { registry } = await ruled(ANY_S);
    const codes: string[] = [];
    registry.faulted.listen(({ code }) => codes.push(code));
    for (let n = 0; n < MAX_AUTOMATIC + 2000; n++) registry.sight(`s${n}`, {});
    await expect.poll(() => registry.counts.approved, { timeout: 25_000 }).toBe(MAX_AUTOMATIC);
    expect(registry.counts.pending).toBe(1000);
    expect(codes[0]).toBe('RULES_FULL');
  });

  it('leave a device that only another gateway hears', async () => {
    const { registry } = await ruled(ANY_S);
    await registry.join.permit(60, 'user');
    registry.report('s', { name: 'Far', model: null });
    expect(registry.admission.deciding('s')).toBeUndefined();
    expect(registry.view('s')).toMatchObject({
      status: 'pending',
      name: 'Far',
      lastSeen: null,
      online: null,
    });
  });
});

describe('permit-join', () => {
  it('approves what is near and not denied, and closes by itself', async () => {
    fakeTime();
    const { registry } = await opened(undefined, {
      rules: [{ action: 'deny', name: 'TV' }],
      joinMinRssi: -60,
    });
    await registry.add('denied', DENY, 'user');
    await registry.join.permit(30, 'user:ada');
    expect(registry.join.state).toEqual({ until: Date.now() + 30_000 });
    const heard = { near: {}, far: { rssi: -61 }, tv: { name: 'TV' }, denied: {} };
    const statuses = Object.entries(heard).map(([id, more]) => hear(registry, id, { rssi: -60, ...more }));
    expect(await Promise.all(statuses)).toEqual(['approved', 'pending', 'denied', 'denied']);
    vi.advanceTimersByTime(30_000);
    expect(await hear(registry, 'late', { rssi: -1 })).toBe('pending');
    expect((await trail(registry)).filter(({ id }) => id === null)).toMatchObject([
      { action: 'join-closed', by: 'timer' },
      { action: 'join-opened', by: 'user:ada', note: '30 s' },
    ]);
  });

  it('is closed by a restart, and by a request that overtakes the opening', async () => {
    const { registry, folder } = await opened();
    await Promise.all([registry.join.permit(60, 'user'), registry.join.permit(0, 'user')]);
    expect(registry.join.state).toBeNull();
    await registry.join.permit(60, 'user');
    registry.sight('last', {});
    await registry.close();
    const again = (await opened(folder)).registry;
    expect(again.get('last')).toMatchObject({ ...APPROVE, decidedBy: 'rule:permit-join' });
    expect(await hear(again, 'new')).toBe('pending');
  });
});
