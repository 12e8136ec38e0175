import { describe, expect, it } from 'vitest';
import approvals from '../../../nodes/approvals/node';
import devices from '../../../nodes/devices/node';
import gate from '../../../nodes/gate/node';
import { loadFlow } from '../../support/flow';

async function load(settings = {}, listSettings = {}) {
  const flow = await loadFlow(
    [approvals, gate, devices],
    [
      { id: 'list', type: 'edge-approvals', ...listSettings },
      { id: 'gate', type: 'edge-gate', approvals: 'list', wires: [['passed'], ['rest']] },
      {
        id: 'bot',
        type: 'edge-devices',
        name: 'bot',
        approvals: 'list',
        wires: [['replies'], ['events']],
        ...settings,
      },
    ],
  );
  async function answer(node: string, message: object, ...lists: string[]) {
    const taken = lists.map((list) => flow.received(list).length);
    const fresh = () => lists.flatMap((list, n) => flow.received(list).slice(taken[n]))[0];
    flow.send(node, message);
    await expect.poll(fresh).toBeDefined();
    return fresh();
  }
  return {
    ...flow,
    ask: (message: object) => answer('bot', message, 'replies', 'errors'),
    hear: (id: string, payload = {}) => answer('gate', { device: { id }, payload }, 'passed', 'rest'),
    events: () =>
      flow.received('events').map(({ event, topic, by }) => [event, topic, by].filter(Boolean).join(' ')),
  };
}

describe('edge-devices', () => {
  it('tells of a device, and takes the decision on that very message', async () => {
    const flow = await load();
    await flow.hear('a', { secret: 1 });
    await expect.poll(flow.events).toEqual(['discovered a']);
    const reply = await flow.ask({
      ...flow.received('events')[0],
      action: 'approve',
      onBehalfOf: 'Ada',
      chat: 7,
    });
    expect(reply).toMatchObject({
      chat: 7,
      payload: { status: 'approved', online: true, decidedBy: 'flow:bot for Ada' },
    });
    reply.payload.tags.push('mine');
    expect(await flow.hear('a')).toMatchObject({ device: { tags: [] } });
    const key = 'ab'.repeat(16);
    await flow.ask({ action: 'update', topic: 'a', payload: { alias: 'Shed', key } });
    await flow.ask({ action: 'deny', payload: 'a' });
    await flow.ask({ action: 'forget', payload: { id: 'a' } });
    await expect
      .poll(flow.events)
      .toEqual(['discovered a', 'approved a flow:bot for Ada', 'denied a flow:bot', 'forgotten a flow:bot']);
    expect(JSON.stringify([flow.received('replies'), flow.received('events')])).not.toMatch(/abab|secret/);
  });

  it("takes nothing from a device's own payload when it approves", async () => {
    const flow = await load({ action: 'approve' });
    const pending = await flow.hear('a', { id: 'b', status: 'denied', alias: 'Boss' });
    expect((await flow.ask(pending)).payload).toMatchObject({ id: 'a', status: 'approved', alias: null });
  });

  it('adds, changes and lists many, and tells when an approved one comes online', async () => {
    const flow = await load();
    await flow.ask({ action: 'add', payload: [{ id: 'b', alias: 'Bee' }, { id: 'a' }, { id: 'c' }] });
    await flow.ask({ action: 'approve', payload: ['b', 'a'] });
    const { payload } = await flow.ask({ action: 'list', payload: { status: 'approved' } });
    expect(payload).toMatchObject([
      { id: 'a', online: null },
      { id: 'b', alias: 'Bee' },
    ]);
    for (const id of ['c', 'a']) await flow.hear(id);
    await expect
      .poll(() => flow.received('events').slice(2))
      .toMatchObject([{ event: 'online', topic: 'a', initial: true }]);
  });

  it('permits joining for the seconds of the message or the node', async () => {
    const flow = await load({ action: 'permitJoin', seconds: '600' });
    const secondsLeft = async (message) => ((await flow.ask(message)).payload.until - Date.now()) / 1000;
    expect(await secondsLeft({ payload: 1 })).toBeGreaterThan(500);
    expect(await secondsLeft({ action: 'permitJoin', payload: 100 })).toBeLessThan(101);
    expect(await flow.hear('a')).not.toHaveProperty('approval');
    expect((await flow.ask({ seconds: 0 })).payload).toBeNull();
    expect(await flow.hear('b')).toMatchObject({ approval: 'pending' });
    expect(flow.events()).toContain('joinClosed flow:bot');
  });

  it('gives Catch the cause of each fault', async () => {
    const flow = await load();
    await flow.hear('a');
    const faults = {
      INVALID_ACTION: { action: 'constructor' },
      NO_DEVICE_ID: { action: 'approve', payload: Date.now() },
      INVALID_ID: { action: 'deny', payload: [null] },
      DEVICE_NOT_FOUND: { action: 'approve', payload: ['a', 'typo'] },
      INVALID_DEVICE: { action: 'update', payload: 'a' },
      INVALID_QUERY: { action: 'list', payload: { status: 'new' } },
      INVALID_SECONDS: { action: 'permitJoin', seconds: 3601 },
      TOO_LARGE: { action: 'forget', payload: Array(10_001).fill('a') },
    };
    for (const [code, message] of Object.entries(faults))
      expect((await flow.ask(message)).error?.code).toBe(code);
    expect(await flow.hear('a')).toMatchObject({ approval: 'pending' });
  });

  it('does not start with a rule that would fit everything', async () => {
    const flow = await load({}, { rules: [{ action: 'approve', name: '' }] });
    expect((await flow.ask({ action: 'list' })).error.message).toContain('rules.0 needs at least one of');
  });
});
