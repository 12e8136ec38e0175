import { once } from 'node:events';
import { connect } from 'node:net';
import FramedStream from 'framed-stream';
import { expect, it, onTestFinished } from 'vitest';
import example from '../../../examples/framed-tcp-echo.json';
import { startNodeRed } from '../../support/node-red';
import { freePort } from '../../support/scratch';

it('runs the framed TCP echo example for its own client and for framed-stream', async () => {
  const port = await freePort();
  const flow = example.map((node: any) => ({
    ...node,
    ...(node.port && { port: String(port) }),
    ...(node.type === 'debug' && { console: true }),
  }));
  const env = { NODE_OPTIONS: `--require ${JSON.stringify(`${__dirname}/../../support/loopback-only.cjs`)}` };
  const nodeRed = await startNodeRed({ flow, env });
  await nodeRed.process.printed(/listening on port/i);
  await nodeRed.request('POST', 'inject/framed-echo-hello');
  await nodeRed.process.printed(/\[debug:echo\]\s+hello/);

  const socket = connect(port, '127.0.0.1');
  onTestFinished(() => void socket.destroy());
  await once(socket, 'connect');
  const sent = Array.from({ length: 5000 }, (_, index) => `message ${index}`);
  const received: string[] = [];
  const peer = new FramedStream(socket)
    .on('data', (body) => received.push(String(body)))
    .on('error', () => {});
  for (const text of sent) peer.write(text);
  await expect.poll(() => received.length).toBe(sent.length);
  expect(received).toEqual(sent);

  socket.end(Buffer.of(9, 0));
  await nodeRed.process.printed(/Only 2 bytes of a frame had arrived when the peer disconnected/);
});

it('serves the try-it box only to those who may change flows, and only small JSON requests', async () => {
  const tokens = ['read', '*'].map((scope) => ({ token: `token-${scope}`, user: scope, scope }));
  const users = tokens.map(({ user, scope }) => ({ username: user, permissions: scope }));
  const nodeRed = await startNodeRed({
    flow: [],
    settings: { adminAuth: { type: 'credentials', users, tokens } },
  });
  const post = (body: unknown, headers = {}) =>
    nodeRed.request('POST', 'edge-frame/try', body, { authorization: 'Bearer token-*', ...headers });
  const good = { hex: '61 0a', settings: { format: 'lines' } };

  expect((await post(good)).body).toEqual({ lines: [{ label: 'Frame 1', text: '61  "a"' }] });
  expect((await post({ ...good, hex: '0a'.repeat(1000) })).body.lines).toHaveLength(201);
  const refused = await Promise.all([
    post(good, { authorization: '' }),
    post(good, { authorization: 'Bearer token-read' }),
    post(Buffer.from('hex=00'), { 'content-type': 'application/x-www-form-urlencoded' }),
    post({ hex: 1 }),
    post({ ...good, hex: '00'.repeat(20_000) }),
    post({ ...good, settings: { magic: 'a'.repeat(300_000) } }),
  ]);
  expect(refused.map(({ status }) => status)).toEqual([401, 401, 415, 400, 413, 413]);
});
