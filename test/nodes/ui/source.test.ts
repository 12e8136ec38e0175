import { expect, it, vi } from 'vitest';
import { placeOf } from '../../../nodes/ui/page/session';
import { restSource } from '../../../nodes/ui/source';

function answering(status: number, body?: unknown) {
  const send = vi.fn().mockResolvedValue({ status, text: JSON.stringify(body) ?? '<html>' });
  return { send, source: restSource('list', send, () => () => undefined) };
}

it('addresses any id as text', async () => {
  const { send, source } = answering(200, {});
  await source.change([{ id: '..', status: 'denied' }]);
  await source.inspect('a/b?#');
  await source.audit('a&b', null);
  expect(send.mock.calls.map(([{ method, path, content }]) => [method, path, content?.data])).toEqual([
    ['POST', 'edge/list/bulk', '{"changes":[{"id":"..","status":"denied"}]}'],
    ['POST', 'edge/list/devices/a%2Fb%3F%23/inspect', '{}'],
    ['GET', 'edge/list/audit?limit=50&id=a%26b', undefined],
  ]);
});

it.each([
  [404, { error: { code: 'APPROVALS_NOT_FOUND', message: 'Deploy.' } }, 'APPROVALS_NOT_FOUND'],
  [401, undefined, 'NOT_ALLOWED'],
  [413, undefined, 'TOO_LARGE'],
  [0, undefined, 'CONNECTION_LOST'],
  [502, { error: 'Bad gateway' }, 'CONNECTION_LOST'],
  [200, undefined, 'CONNECTION_LOST'],
])('names the fault behind status %i', async (status, body, code) => {
  await expect(answering(status, body).source.changes('r')).rejects.toMatchObject({ code });
});

it("finds the admin root and the list in the page's address", () => {
  expect(['/edge/a/', '/edge/red/edge/a%20b'].map(placeOf)).toEqual([
    { root: '/', approvalsId: 'a' },
    { root: '/edge/red/', approvalsId: 'a b' },
  ]);
});
