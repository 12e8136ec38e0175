import { afterEach, describe, expect, it, onTestFinished, vi } from 'vitest';
import { systemClock } from '../../../../src/base/clock';
import { EdgeError } from '../../../../src/base/errors';
import { MAX_AUDIT_ENTRIES } from '../../../../src/devices/store/audit-store';
import { applyToListed } from '../../../../src/devices/actions/bulk';
import { UndoHistory } from '../../../../src/devices/actions/undo';
import { ADDRESS, APPROVE, DENY, fakeTime, opened, TAG_PLAN, trail } from '../open-registry';

const KEY = Buffer.alloc(16, 0xab);
afterEach(() => vi.useRealTimers());

describe('many changes', () => {
  it('share one write with their notes, and are told once each', async () => {
    const { registry, store, folder } = await opened();
    const write = vi.spyOn(store, 'write');
    const told: string[] = [];
    registry.decided.listen(({ id, by }) => told.push(`${id} ${by}`));
    const changes = [
      { id: 'AABBCC001122', edit: APPROVE, at: 5, by: 'gateway:shed' },
      { id: ADDRESS, edit: { alias: 'A' }, by: 'gateway:shed' },
      { id: 'nobody', forget: true as const },
    ];
    await registry.transact(() => ({
      changes,
      notes: [
        ['a:1', KEY],
        ['b:1', KEY],
      ],
    }));
    await registry.apply(changes, 'user');
    expect(write).toHaveBeenCalledOnce();
    expect(told).toEqual([`${ADDRESS} gateway:shed`]);
    await registry.close();
    const again = (await opened(folder)).registry;
    expect([...again.all()]).toMatchObject([{ ...APPROVE, alias: 'A', decidedAt: 5 }]);
    expect(await again.notes('a:')).toEqual([['a:1', KEY]]);
  });

  it.each([
    [{ id: 'nobody', edit: DENY }, 'DEVICE_NOT_FOUND'],
    [{ id: 'a', edit: { plan: {} } }, 'INVALID_PLAN'],
  ])('are all refused for %j', async (faulty, code) => {
    const { registry } = await opened();
    registry.sight('a', {});
    await expect(applyToListed(registry, [{ id: 'a', edit: APPROVE }, faulty], 'user')).rejects.toMatchObject(
      { code },
    );
    expect([registry.get('a')?.status, await trail(registry)]).toEqual(['pending', []]);
  });
});

it('holds a pending device that was put back to pending elsewhere, and tells so once', async () => {
  const { registry } = await opened(undefined, { rules: [{ action: 'approve', name: 'Mine' }] });
  registry.sight('a', {});
  for (const at of [5, 6])
    await registry.apply([{ id: 'a', edit: { status: 'pending' }, at }], 'gateway:shed');
  registry.sight('a', { name: 'Mine' });
  await registry.admission.deciding('a');
  expect([registry.get('a')?.status, await trail(registry)]).toMatchObject([
    'pending',
    [{ action: 'pending' }],
  ]);
});

describe('undo', () => {
  async function withHistory() {
    const { registry } = await opened();
    const history = new UndoHistory(registry, systemClock);
    onTestFinished(() => history.stop());
    return {
      registry,
      history,
      change: async (...changes) => history.keep(await registry.apply(changes, 'user:bob')),
    };
  }

  it('brings back a forgotten device with its key and plan, though it was heard since', async () => {
    const { registry, history, change } = await withHistory();
    registry.sight(ADDRESS, { model: 'Tag' });
    await registry.update(ADDRESS, { ...APPROVE, key: KEY, alias: 'A' }, 'user:ada');
    const token = await change({ id: ADDRESS, forget: true }, { id: 'new', edit: APPROVE });
    registry.sight(ADDRESS, { rssi: -1 });
    await history.undo(token, 'user:bob');
    expect([...registry.all()]).toMatchObject([
      { ...APPROVE, alias: 'A', model: 'Tag', plan: TAG_PLAN, decidedBy: 'user:ada', rssi: -1 },
    ]);
    expect(registry.keyOf(ADDRESS)).toEqual(KEY);
    await expect(history.undo(token, 'user')).rejects.toMatchObject({ code: 'UNDO_EXPIRED' });
  });

  it('goes back step by step, but over no later change and not for ever', async () => {
    fakeTime();
    const { registry, history, change } = await withHistory();
    registry.sight(ADDRESS, {});
    const first = await change({ id: ADDRESS, edit: APPROVE });
    registry.annotate(ADDRESS, { model: 'Tag' });
    const second = await change({ id: ADDRESS, edit: DENY });
    await expect(history.undo(first, 'user')).rejects.toMatchObject({ code: 'UNDO_CONFLICT' });
    for (const token of [second, first]) await history.undo(token, 'user');
    expect(registry.get(ADDRESS)).toMatchObject({ status: 'pending', plan: null, decidedBy: null });
    const late = await change({ id: ADDRESS, edit: DENY });
    vi.advanceTimersByTime(600_001);
    await expect(history.undo(late, 'user')).rejects.toMatchObject({ code: 'UNDO_EXPIRED' });
  });

  it('does not take a plan that a person has saved since for a suggested one', async () => {
    const { registry, history, change } = await withHistory();
    registry.sight(ADDRESS, {});
    const token = await change({ id: ADDRESS, edit: APPROVE });
    await registry.update(ADDRESS, { plan: { profile: 'mine', instructions: [] } }, 'user:ada');
    await expect(history.undo(token, 'user')).rejects.toMatchObject({ code: 'UNDO_CONFLICT' });
  });

  it('remembers a bounded number of devices, however large the changes', async () => {
    const { history, change } = await withHistory();
    const [first, last] = [await change({ id: 'a', edit: DENY }), await change({ id: 'b', edit: DENY })];
    const added = { id: 'x', by: 'user', before: undefined, after: {} as any };
    history.keep(Array(29_999).fill(added));
    await expect(history.undo(first, 'user')).rejects.toMatchObject({ code: 'UNDO_EXPIRED' });
    expect(await history.undo(last, 'user')).toHaveLength(1);
  });
});

describe('the audit trail', () => {
  it('tells who changed what through a restart, page by page, and never a key', async () => {
    const { registry, folder } = await opened();
    await registry.add(ADDRESS, {}, 'user:ada');
    await registry.update(ADDRESS, { ...APPROVE, alias: 'Shed' }, 'flow:bot');
    await registry.add('other', { alias: ADDRESS }, 'user');
    await registry.close();
    const again = (await opened(folder)).registry;
    await again.update(ADDRESS, { key: KEY }, 'user:bob');
    await again.forget(ADDRESS, 'gateway:shed');
    const first = await again.audit({ id: 'AABBCC001122', limit: 2 });
    const second = await again.audit({ id: ADDRESS, limit: 2, cursor: Number(first.next) });
    const entries = [...first.entries, ...second.entries];
    expect(entries.map(({ seq, by, action, changes }) => [seq, by, action, changes])).toEqual([
      [5, 'gateway:shed', 'forgotten', { status: { from: 'approved', to: null } }],
      [4, 'user:bob', 'edited', { key: { from: false, to: true } }],
      [
        2,
        'flow:bot',
        'approved',
        { status: { from: 'pending', to: 'approved' }, alias: { from: null, to: 'Shed' } },
      ],
      [1, 'user:ada', 'added', { status: { from: null, to: 'pending' } }],
    ]);
    expect(second.next).toBeNull();
  });

  it('keeps only the newest entries', async () => {
    const { registry, store } = await opened();
    const entry = {
      at: 0,
      by: 'user',
      action: 'join-opened' as const,
      id: null,
      name: null,
      changes: {},
      note: null,
    };
    await store.write([], Array(MAX_AUDIT_ENTRIES + 1).fill(entry));
    await registry.add('a', {}, 'user');
    expect((await registry.audit({ limit: 9, cursor: 5 })).entries.map(({ seq }) => seq)).toEqual([4, 3]);
  });
});

describe('reports of other gateways', () => {
  it('count toward the bound, and keep a device listed while they come', async () => {
    fakeTime();
    const { registry } = await opened(undefined, { maxPending: 2 });
    for (const id of ['a', 'b', 'c']) registry.report(id, {});
    vi.advanceTimersByTime(50 * 60_000);
    registry.report('b', {});
    vi.advanceTimersByTime(30 * 60_000);
    expect([...registry.all()].map(({ id }) => id)).toEqual(['b']);
  });
});

describe('inspections', () => {
  it('try each reader, join a running one, and end in time', async () => {
    fakeTime();
    const { registry } = await opened();
    await expect(registry.inspections.request('a')).rejects.toMatchObject({ code: 'NO_INSPECTOR' });
    const inspect = vi
      .fn()
      .mockResolvedValueOnce(undefined)
      .mockReturnValue(new Promise(() => undefined));
    registry.serveInspections(() => Promise.reject(new EdgeError('FAR', 'Out of range.')));
    await expect(registry.inspections.request('a')).rejects.toThrow('Out of range.');
    registry.serveInspections(inspect);
    await Promise.all([registry.inspections.request('a'), registry.inspections.request('a')]);
    expect(inspect).toHaveBeenCalledOnce();
    const stuck = expect(registry.inspections.request('a')).rejects.toThrow('in time');
    await vi.advanceTimersByTimeAsync(90_000);
    await stuck;
  });
});
