import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { startMosquitto, subscribe } from '../../support/cloud/mosquitto';
import { backlogOf, outgoing } from '../../support/cloud/uplink';
import { onTab, startNodeRed } from '../../support/node-red';
import { operations, expectToFit, resolve } from '../../support/openapi';

const flowFor = (settings) => onTab([{ id: 'up', type: 'edge-uplink', protocolVersion: 5, ...settings }]);

it('shows, exports, adopts, sends again and discards, as openapi.yaml says', async () => {
  const [strict, lenient] = [await startMosquitto('max_packet_size 2048'), await startMosquitto()];
  const [first, second] = [await subscribe(strict.url, 't'), await subscribe(lenient.url, 't')];
  const red = await startNodeRed({ flow: flowFor({ url: strict.url }) });
  const folderOf = (id) => join(red.userDir, 'edge-gateway', `outbox.${id}`);
  const large = Array.from({ length: 25 }, (_, n) => String(n).padEnd(3000));
  await red.stop();
  await backlogOf(
    ['a', ...large, 'b'].map((body) => outgoing(body, { time: 5000 })),
    folderOf('old'),
  );
  await backlogOf([outgoing('unwanted')], folderOf('older'));
  await red.start();
  await red.process.printed(/27 unsent messages wait in \S+outbox\.old,/);

  const untried = new Set(
    operations.filter(({ path }) => path.startsWith('/queue')).map(({ operationId }) => operationId),
  );
  async function call(name: string, given: any = {}, status = 200) {
    const { method, path, responses, requestBody } = operations.find((each) => each.operationId === name);
    if (requestBody && status === 200)
      expectToFit(requestBody.content['application/json'].schema, given, name);
    const query = requestBody ? '' : `?${new URLSearchParams(given)}`;
    const answer = await fetch(`${red.url}/edge-uplink/up${path}${query}`, {
      method,
      ...(requestBody && { body: JSON.stringify(given), headers: { 'content-type': 'application/json' } }),
    });
    const text = await answer.text();
    expect(answer.status, text).toBe(status);
    const { content } = resolve(responses[status] ?? responses['4XX']);
    const values = text.split('\n').flatMap((line) => (line ? JSON.parse(line) : []));
    const type = answer.headers.get('content-type')!.split(';')[0];
    for (const value of values) expectToFit(content[type].schema, value, name);
    untried.delete(name);
    return type === 'application/json' ? values[0] : values;
  }

  expect((await call('readQueue')).orphans).toEqual([
    { id: 'old', count: 27 },
    { id: 'older', count: 1 },
  ]);
  for (const id of ['up', '../outbox.old']) await call('adoptOrphan', { id }, 404);
  expect(await call('discardOrphan', { id: 'older' })).toEqual({ count: 1 });
  expect(await call('adoptOrphan', { id: 'old' })).toEqual({ count: 27 });
  expect(['old', 'older'].map(folderOf).filter(existsSync)).toEqual([]);
  await expect
    .poll(() => call('readQueue'))
    .toMatchObject({ backlog: { count: 0 }, setAside: 25, orphans: [] });
  await expect.poll(() => first.map(({ text }) => text)).toEqual(['a', 'b']);

  await red.stop('SIGKILL');
  await red.start();
  const page = await call('listQueued', { part: 'set-aside' });
  expect(page.messages[0]).toMatchObject({
    bytes: 3000,
    setAside: { reason: expect.stringContaining('Packet Size') },
  });
  const exported = await call('exportQueued', { part: 'set-aside' });
  expect(exported.slice(0, 25).map(({ body }) => body)).toEqual(large);
  expect((await call('listQueued', { part: 'set-aside', cursor: page.next })).messages[0].id).toBe(
    exported[20].id,
  );
  await call('discardQueued', {}, 400);
  await call('listQueued', { part: 'set-aside', cursor: '-1' }, 400);

  await strict.stop();
  expect(await call('sendAgain', { until: 5 })).toEqual({ count: 5 });
  await red.deploy(flowFor({ url: strict.url }));
  await expect
    .poll(async () => (await call('readQueue')).backlog)
    .toMatchObject({ oldestAt: 5000, secondsLeft: null });
  expect((await call('exportQueued', { part: 'waiting' })).at(-1)).toEqual({
    ...exported[4],
    setAside: null,
  });
  await call('discardQueued', { part: 'waiting', until: (await call('readQueue')).until.waiting - 2 });

  await red.deploy(flowFor({ url: lenient.url }));
  await call('sendAgain', { until: 24 });
  await expect.poll(() => second.map(({ text }) => text)).toEqual(large.slice(3, 24));
  await call('discardQueued', { part: 'set-aside' });
  expect((await call('readQueue')).setAside).toBe(0);
  expect([...untried]).toEqual([]);
});
