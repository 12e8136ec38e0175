import { expect, it } from 'vitest';
import request from '../../../nodes/request/node';
import { loadFlow } from '../../support/flow';

async function load(send = {}, match = {}) {
  const flow = await loadFlow(
    [request],
    [
      { id: 'send', type: 'edge-request', wires: [['sent']], ...send },
      { id: 'match', type: 'edge-request', action: 'match', wires: [['replies'], ['others']], ...match },
    ],
  );
  const got = async (list: string, count: number) => {
    await expect.poll(() => flow.received(list).length).toBe(count);
    return flow.received(list);
  };
  return { ...flow, got };
}

it('gives overlapping requests their own replies, and nothing of each other', async () => {
  const flow = await load();
  flow.send('send', { topic: 'a', payload: { ask: 1 } });
  flow.send('send', { topic: 'b', secret: true, payload: { ask: 2 } });
  const [a, b] = await flow.got('sent', 2);
  flow.send('match', { ...b, payload: { id: String(b.payload.id), answer: 2 } });
  flow.send('match', { ...b, payload: { id: a.payload.id, answer: 1 } });
  flow.send('match', { payload: { id: a.payload.id } });
  flow.send('match', { payload: 'heartbeat' });
  const replies = await flow.got('replies', 2);
  expect(replies).toMatchObject([
    { topic: 'b', payload: { answer: 2 }, requestPayload: { ask: 2 } },
    { topic: 'a', payload: { answer: 1 }, requestPayload: { ask: 1 } },
  ]);
  expect(replies[1]).not.toHaveProperty('secret');
  await flow.got('others', 2);
  expect(flow.received('errors')).toEqual([]);
});

it('times out to Catch with the request, and passes a late reply to the second output', async () => {
  const flow = await load({ timeoutMs: 1, idProperty: 'header.id', idType: 'string' });
  flow.send('send', { topic: 'a', payload: 'hello' });
  expect(await flow.got('errors', 1)).toMatchObject([
    { topic: 'a', payload: 'hello', error: { code: 'TIMEOUT' } },
  ]);
  const [sent] = await flow.got('sent', 1);
  expect(sent.header.id).toMatch(/^\d+$/);
  flow.send('match', sent);
  await flow.got('others', 1);
});

it.each([{ maxWaiting: 2 }, { maxId: 2 }])(
  'bounds those that wait by %j, and uses no id twice',
  async (limit) => {
    const flow = await load(limit);
    for (const n of [1, 2, 3]) flow.send('send', { payload: { n } });
    expect(await flow.got('errors', 1)).toMatchObject([
      { payload: { n: 3 }, error: { code: 'TOO_MANY_REQUESTS' } },
    ]);
    flow.send('match', (await flow.got('sent', 2))[1]);
    await flow.got('replies', 1);
    flow.send('send', { payload: {} });
    const sent = await flow.got('sent', 3);
    expect(sent[2].payload.id).not.toBe(sent[0].payload.id);
  },
);

it('takes a reply only from the client that was asked', async () => {
  const flow = await load();
  flow.send('send', { _session: { type: 'tcp', id: 'one' } });
  const [sent] = await flow.got('sent', 1);
  flow.send('match', { ...sent, _session: { type: 'tcp', id: 'two' } });
  await flow.got('others', 1);
  flow.send('match', sent);
  await flow.got('replies', 1);
});

it('says when the id has no place, and when no node sends on the channel', async () => {
  const flow = await load({}, { channel: 'other' });
  flow.send('send', { payload: Buffer.of(1) });
  flow.send('match', { payload: {} });
  expect((await flow.got('errors', 2)).map(({ error }) => error.code)).toEqual([
    'INVALID_PAYLOAD',
    'NO_SENDER',
  ]);
});
