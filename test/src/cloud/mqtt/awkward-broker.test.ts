import { once } from 'node:events';
import { createServer, type AddressInfo } from 'node:net';
import { generate, parser } from 'mqtt-packet';
import { expect, it, onTestFinished } from 'vitest';
import { systemClock } from '../../../../src/base/clock';
import { mqttDialect } from '../../../../src/cloud/mqtt/mqtt-dialect';
import { Uplink } from '../../../../src/cloud/uplink';
import { message, newFolder } from '../outbox/helpers';

const v5 = { protocolVersion: 5 };
const patiently = { timeout: 15_000 };
const puback = ({ messageId }, reasonCode = 0) => ({ cmd: 'puback', messageId, reasonCode });

/** An uplink to an MQTT 5 broker that answers each publication with what `answer` gives, and no ping. */
async function uplinkTo(answer: (packet, seen: any[]) => any, { properties = {}, ...options }: any = {}) {
  const seen: any[] = [];
  const server = createServer((socket) => {
    const send = (packet) => {
      if (!packet || socket.writableEnded) return;
      socket.write(generate(packet, v5));
      if (packet.cmd === 'disconnect') socket.end();
    };
    const packets = parser(v5).on('packet', (packet) => {
      if (socket.writableEnded) return;
      seen.push(packet);
      if (packet.cmd === 'connect') send({ cmd: 'connack', reasonCode: 0, properties });
      if (packet.cmd !== 'publish') return;
      const reply = answer(packet, seen);
      if (reply instanceof Promise) void reply.then(send);
      else send(reply);
    });
    socket.on('data', (bytes) => packets.parse(bytes)).on('error', () => undefined);
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  const url = `mqtt://127.0.0.1:${(server.address() as AddressInfo).port}`;
  const dialect = mqttDialect({ url, clientId: 'test', protocolVersion: 5, maxMessageKb: 1024 });
  const common = { gatewayId: 'g', folder: newFolder(), maxBytes: 2 ** 30, clock: systemClock };
  const uplink = new Uplink({ ...common, dialect, ...options });
  onTestFinished(async () => {
    await uplink.close();
    server.close();
  });
  const rejected: string[] = [];
  uplink.rejected.listen((rejection) => rejected.push(String(rejection.message.body)));
  const sendAll = (bodies, more = {}) => Promise.all(bodies.map((body) => uplink.send(message(body, more))));
  const all = (cmd) => seen.filter((packet) => packet.cmd === cmd);
  return { uplink, rejected, sendAll, all };
}

it.each([0x90, 0x95, 0x99])('gives up just the message at which a broker hangs up with %d', async (code) => {
  const taken = new Set();
  const answer = (packet) => {
    if (String(packet.payload) === 'bad') return { cmd: 'disconnect', reasonCode: code };
    if (packet.topic === 't') taken.add(String(packet.payload));
    // Its acknowledgement is lost with the connection, so the oldest unanswered message is not the culprit.
    return new Promise((resolve) => setImmediate(resolve, puback(packet)));
  };
  const { uplink, rejected, sendAll } = await uplinkTo(answer, { statusTopic: 'status' });
  await sendAll(['a', 'b', 'bad', 'c', 'd']);
  await expect.poll(() => uplink.backlog, patiently).toBe(0);
  expect([...taken]).toEqual(['a', 'b', 'c', 'd']);
  expect(rejected).toEqual(['bad']);
  await sendAll(['e', 'f', 'g']);
  await expect.poll(() => uplink.link.online?.maxInFlight, patiently).toBe(512);
});

it('does not blame a message for one at QoS 0 before it', async () => {
  const { uplink, rejected, sendAll } = await uplinkTo((packet, seen) => {
    if (packet.qos === 0) return undefined;
    return seen.at(-2).qos === 0 && seen.at(-2).cmd === 'publish'
      ? { cmd: 'disconnect', reasonCode: 0x90 }
      : puback(packet);
  });
  await Promise.all([sendAll(['bad'], { qos: 0 }), sendAll(['good'])]);
  await expect.poll(() => uplink.backlog, patiently).toBe(0);
  expect(rejected).toEqual([]);
});

it.each([
  ['a shutdown', () => ({ cmd: 'disconnect', reasonCode: 0x8b })],
  ['a login that has run out', () => ({ cmd: 'disconnect', reasonCode: 0x87 })],
  ['a packet id that is in use', (packet) => puback(packet, 0x91)],
])('sends a message again after %s', async (_, refusal) => {
  const { uplink, rejected, sendAll, all } = await uplinkTo((packet, seen) =>
    seen.length === 2 ? refusal(packet) : puback(packet),
  );
  await sendAll(['a']);
  await expect.poll(() => uplink.backlog, patiently).toBe(0);
  expect([rejected, all('publish').length]).toEqual([[], 2]);
});

it('notices a dead connection while it sends only at QoS 0', async () => {
  const { sendAll, all } = await uplinkTo(() => undefined, { properties: { serverKeepAlive: 2 } });
  const sender = setInterval(() => void sendAll(['a'], { qos: 0 }).catch(() => undefined), 50);
  onTestFinished(() => clearInterval(sender));
  await expect.poll(() => all('connect').length, { timeout: 10_000 }).toBeGreaterThan(1);
}, 20_000);

it('gives a large message on a slow network more time than the keep-alive', async () => {
  const { uplink, sendAll, all } = await uplinkTo(
    (packet) => new Promise((resolve) => setTimeout(resolve, 4000, puback(packet))),
    { properties: { serverKeepAlive: 2 }, ackDeadlineMs: 100 },
  );
  await sendAll(['x'.repeat(500_000)]);
  await expect.poll(() => uplink.backlog, { timeout: 10_000 }).toBe(0);
  expect(all('publish')).toHaveLength(1);
}, 20_000);

it('reports a message that would fill the memory, and goes on over the same connection', async () => {
  const { uplink, sendAll, all } = await uplinkTo((packet) => {
    const payload = String(packet.payload) === 'large' ? Buffer.alloc(2 ** 24) : packet.payload;
    return { cmd: 'publish', topic: 'echo', qos: 0, payload };
  });
  const heard: unknown[] = [];
  uplink.faulted.listen(({ code }) => heard.push(code));
  uplink.link.received.listen(({ body }) => heard.push(body.length));
  await sendAll(['large', 'abc'], { qos: 0 });
  await expect.poll(() => heard, patiently).toEqual(['INCOMING_TOO_LARGE', 3]);
  expect(all('connect')).toHaveLength(1);
});
