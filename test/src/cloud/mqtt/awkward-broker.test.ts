import { expect, it, onTestFinished } from 'vitest';
import { puback, startScriptedBroker } from '../../../support/cloud/scripted-broker';
import { startUplink } from '../../../support/cloud/uplink';

const patiently = { timeout: 15_000 };

async function uplinkTo(answer, { properties = {}, ...options }: any = {}) {
  const { url, all } = await startScriptedBroker(answer, { properties });
  return { ...startUplink(url, { protocolVersion: 5, ...options }), all };
}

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
