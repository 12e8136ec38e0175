import { expect, it } from 'vitest';
import windowNode from '../../../nodes/window/node';
import { loadFlow } from '../../support/flow';

const load = (settings) =>
  loadFlow([windowNode], [{ id: 'w', type: 'edge-window', wires: [['out']], ...settings }]);

it('takes its settings as strings, tells devices apart by topic too, and keeps other properties', async () => {
  const flow = await load({ seconds: '0.05', output: 'max' });
  for (const [topic, payload] of [
    ['a', 1],
    ['b', 7],
    ['a', 3],
  ])
    flow.send('w', { topic, payload, room: 'shed' });
  await expect
    .poll(() => flow.received('out'))
    .toMatchObject([
      { topic: 'b', payload: { value: 7 }, room: 'shed' },
      { topic: 'a', payload: { value: 3 }, window: { count: 2 } },
    ]);
  expect(flow.received('completed')).toHaveLength(3);
});

it('shows how many devices it holds, and sends the longest silent one early at its limit', async () => {
  const flow = await load({ seconds: 86_400, maxDevices: 2 });
  for (const id of ['a', 'b', 'a', 'c']) flow.send('w', { device: { id }, payload: 1 });
  await expect.poll(() => flow.statusOf('w')?.text).toBe('2 devices');
  expect(flow.received('out')).toMatchObject([{ device: { id: 'b' }, window: { partial: true } }]);
});

it('shows why it cannot start', async () => {
  const flow = await load({ seconds: 0 });
  flow.send('w', { payload: 1 });
  await expect.poll(() => flow.received('errors')).toMatchObject([{ error: { code: 'INVALID_SETTING' } }]);
});
