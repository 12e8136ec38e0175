import { expect, it, vi } from 'vitest';
import { restSource } from '../../../nodes/ui/source';

function answering(status: number, body?: unknown) {
  const send = vi.fn().mockResolvedValue({ status, body });
  return { send, source: restSource('list', send, () => () => undefined) };
}

it('addresses any id as text', async () => {
  const { send, source } = answering(200, {});
  await source.edit('a/b?#', { status: 'denied' });
  await source.edit('..', { status: 'denied' });
  await source.list('a&b');
  expect(send.mock.calls).toEqual([
    ['PUT', 'edge/list/devices/a%2Fb%3F%23', { status: 'denied' }],
    ['POST', 'edge/list/devices', { id: '..', status: 'denied' }],
    ['GET', 'edge/list/devices?limit=1000&cursor=a%26b', undefined],
  ]);
});

it.each([
  [404, { error: { code: 'APPROVALS_NOT_FOUND', message: 'Deploy.' } }, 'APPROVALS_NOT_FOUND'],
  [401, undefined, 'NOT_ALLOWED'],
  [0, undefined, 'CONNECTION_LOST'],
  [502, { error: 'Bad gateway' }, 'CONNECTION_LOST'],
  [200, undefined, 'CONNECTION_LOST'],
])('names the fault behind status %i', async (status, body, code) => {
  await expect(answering(status, body).source.changes('r')).rejects.toMatchObject({ code });
});
