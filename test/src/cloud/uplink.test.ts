import { once } from 'node:events';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { systemClock } from '../../../src/base/clock';
import { mqttDialect } from '../../../src/cloud/mqtt/mqtt-dialect';
import { Uplink } from '../../../src/cloud/uplink';
import { startAedes } from '../../support/cloud/aedes';
import { scratchFolder } from '../../support/scratch';

const numbers = (count) => Array.from({ length: count }, (_, n) => String(n));

function start(url, { folder = join(scratchFolder(), 'outbox.test'), ackDeadlineMs = 60_000 } = {}) {
  const dialect = mqttDialect({ url, clientId: 'test', protocolVersion: 4, maxMessageKb: 1024 });
  const uplink = new Uplink({
    dialect,
    gatewayId: 'gw',
    folder,
    maxBytes: 2 ** 30,
    clock: systemClock,
    ackDeadlineMs,
  });
  onTestFinished(() => uplink.close());
  const faults: string[] = [];
  const { link } = uplink;
  link.changed.listen(() => link.state.kind === 'fault' && faults.push(link.state.error.code));
  const send = (bodies, qos: 0 | 1 = 1) =>
    Promise.all(
      bodies.map((body) => uplink.send({ topic: 't', body, content: 'text', qos, retain: false, time: 0 })),
    );
  return { uplink, folder, faults, send };
}

describe('an uplink', () => {
  it('keeps what is not acknowledged, sends only a window of it, and repeats that after a cut', async () => {
    const broker = await startAedes();
    broker.silence(true);
    const { uplink, send } = start(broker.url);
    await send(numbers(2000));
    await expect.poll(() => broker.messages.length).toBeGreaterThan(0);
    expect(broker.messages.length).toBeLessThanOrEqual(512);
    expect(uplink.backlog).toBe(2000);
    broker.cut();
    broker.silence(false);
    broker.messages.length = 0;
    await expect.poll(() => uplink.backlog).toBe(0);
    expect(broker.texts()).toEqual(numbers(2000));
  });

  it('gives up a connection that acknowledges nothing', async () => {
    const broker = await startAedes();
    broker.silence(true);
    const { uplink, send, faults } = start(broker.url, { ackDeadlineMs: 300 });
    await send(['a']);
    await expect.poll(() => faults).toContain('BROKER_SILENT');
    expect(uplink.backlog).toBe(1);
    broker.silence(false);
    await expect.poll(() => uplink.backlog).toBe(0);
    expect(broker.texts().slice(0, 2)).toEqual(['a', 'a']);
  });

  it('drains large messages, and a long run at QoS 0', async () => {
    const broker = await startAedes({ running: false });
    const { uplink, send } = start(broker.url);
    await send(Array(4).fill('x'.repeat(700_000)));
    await send(numbers(2000), 0);
    await broker.start();
    await expect.poll(() => [uplink.backlog, broker.messages.length]).toEqual([0, 2004]);
    expect(broker.texts().slice(4)).toEqual(numbers(2000));
  });

  it('sends nothing twice when it is closed in full flow and started again', async () => {
    const broker = await startAedes();
    const first = start(broker.url);
    await expect.poll(() => first.uplink.link.state.kind).toBe('online');
    await first.send(numbers(200));
    await new Promise((resolve) => first.uplink.changed.listen(() => resolve(undefined)));
    await first.uplink.close();
    await expect.poll(broker.connections).toBe(0);
    await start(broker.url, { folder: first.folder }).send(['200']);
    await expect.poll(broker.texts).toEqual(numbers(201));
  });

  it.each(['mqtt', 'mqtts', 'ws', 'wss'])('closes while a %s server has not answered', async (scheme) => {
    const server = createServer();
    onTestFinished(() => void server.close());
    await once(server.listen(0, '127.0.0.1'), 'listening');
    const { uplink } = start(`${scheme}://127.0.0.1:${(server.address() as any).port}`);
    const [socket] = await once(server, 'connection');
    socket.on('error', () => undefined).resume();
    await uplink.close();
    await expect.poll(() => socket.destroyed).toBe(true);
  });

  it.each([
    ['mqtt', 'BROKER_PROTOCOL'],
    ['mqtts', 'BROKER_TLS'],
    ['ws', 'BROKER_CREDENTIALS'],
  ])('names the cause when %s meets a web server', async (scheme, code) => {
    const answer = 'HTTP/1.1 401 Unauthorized\r\n\r\n'.padEnd(200);
    const server = createServer((socket) =>
      socket.on('error', () => undefined).once('data', () => socket.end(answer)),
    );
    onTestFinished(() => void server.close());
    await once(server.listen(0, '127.0.0.1'), 'listening');
    const { faults } = start(`${scheme}://127.0.0.1:${(server.address() as any).port}`);
    await expect.poll(() => faults[0], { timeout: 10_000 }).toBe(code);
  });
});
