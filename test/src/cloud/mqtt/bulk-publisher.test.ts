import { EventEmitter } from 'node:events';
import fc from 'fast-check';
import { generate } from 'mqtt-packet';
import { expect, it, vi } from 'vitest';
import { BulkPublisher } from '../../../../src/cloud/mqtt/bulk-publisher';

function start(protocolVersion = 4) {
  let id = 65_000;
  const client: any = Object.assign(new EventEmitter(), {
    connected: true,
    options: { protocolVersion },
    messageIdProvider: { allocate: () => ++id },
    stream: { listeners: () => [], writable: true, write: vi.fn() },
  });
  return { client, bulk: new BulkPublisher(client, { 0x87: 'Not authorized' }) };
}

const at = (qos: 0 | 1) => ({ topic: 't', body: Buffer.of(1), options: { qos } });

it.each([4, 5])('writes the bytes that MQTT.js would for version %d', async (protocolVersion) => {
  const text = fc.string({ unit: 'binary', minLength: 1 });
  const properties = fc.record(
    { userProperties: fc.dictionary(text, text, { minKeys: 1 }), contentType: text },
    { requiredKeys: [] },
  );
  const publication = fc.record({
    topic: fc.string({ unit: 'binary', minLength: 1 }),
    body: fc
      .tuple(fc.constantFrom(0, 110, 16_360, 2_097_100), fc.nat(20))
      .map(([size, more]) => Buffer.alloc(size + more, 'ab')),
    options: fc.record({ qos: fc.constant(1 as const), retain: fc.boolean(), properties }),
  });
  await fc.assert(
    fc.asyncProperty(fc.array(publication, { minLength: 1, maxLength: 3 }), async (publications) => {
      const { client, bulk } = start(protocolVersion);
      for (const one of publications) bulk.offer(one, () => undefined);
      await Promise.resolve();
      const packets = publications.map(({ topic, body, options }, n) =>
        generate(
          { cmd: 'publish', topic, payload: body, dup: false, messageId: 65_001 + n, ...options },
          { protocolVersion },
        ),
      );
      expect(Buffer.concat(client.stream.write.mock.calls.flat()).equals(Buffer.concat(packets))).toBe(true);
    }),
  );
});

it('joins the packets of a turn', async () => {
  const { client, bulk } = start();
  for (const count of [100, 3]) {
    for (let n = 0; n < count; n++) bulk.offer(at(1), vi.fn());
    await Promise.resolve();
  }
  expect(client.stream.write.mock.calls.map(([bytes]) => bytes.length)).toEqual([800, 24]);
});

it('takes one acknowledgement for each, and only its own', () => {
  const { client, bulk } = start();
  const [first, second] = [vi.fn(), vi.fn()];
  bulk.offer(at(1), first);
  bulk.offer(at(1), second);
  for (const [cmd, messageId] of [
    ['publish', 65_001],
    ['puback', 7],
    ['puback', 65_002],
    ['puback', 65_002],
  ]) {
    client.emit('packetreceive', { cmd, messageId });
  }
  expect([first.mock.calls.length, second.mock.calls.length]).toEqual([0, 1]);
});

it('tells a rejection from a message that merely had no subscriber', () => {
  const { client, bulk } = start(5);
  const onAnswer = vi.fn();
  for (const [n, reasonCode] of [0x10, 0x87].entries()) {
    bulk.offer(at(1), onAnswer);
    client.emit('packetreceive', { cmd: 'puback', messageId: 65_001 + n, reasonCode });
  }
  expect(onAnswer.mock.calls).toMatchObject([[], [{ code: 0x87, message: 'Publish error: Not authorized' }]]);
});

it.each([
  ['QoS 0', { qos: 0 }, {}],
  ['other properties', { properties: { responseTopic: 'r' } }, {}],
  ['a list of values', { properties: { userProperties: { a: ['1', '2'] } } }, {}],
  ['text that is too long', { properties: { contentType: 'é'.repeat(40_000) } }, {}],
  ['a broker without QoS 1', {}, { maximumQoS: 0 }],
  ['a broker without retain', { retain: true }, { retainAvailable: false }],
  ["a broker's size limit", {}, { maximumPacketSize: 8 }],
])('leaves %s to the client, and keeps the order', (_, options, limits) => {
  const { client, bulk } = start(5);
  bulk.offer(at(1), vi.fn());
  client.serverProperties = limits;
  expect(bulk.offer({ ...at(1), options: { qos: 1, ...options } } as any, vi.fn())).toBe(false);
  expect(client.stream.write).toHaveBeenCalledTimes(1);
});
