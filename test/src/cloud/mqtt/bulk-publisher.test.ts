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
    stream: { writable: true, write: vi.fn() },
  });
  return { client, bulk: new BulkPublisher(client) };
}

const at = (qos: 0 | 1) => ({ topic: 't', body: Buffer.of(1), options: { qos } });

it('writes at once the bytes that MQTT.js would', async () => {
  const publication = fc.record({
    topic: fc.string({ unit: 'binary', minLength: 1 }),
    body: fc
      .tuple(fc.constantFrom(0, 110, 16_360, 2_097_130), fc.nat(20))
      .map(([size, more]) => Buffer.alloc(size + more, 'ab')),
    options: fc.record({ qos: fc.constant(1 as const), retain: fc.boolean() }),
  });
  await fc.assert(
    fc.asyncProperty(fc.array(publication, { minLength: 1, maxLength: 3 }), async (publications) => {
      const { client, bulk } = start();
      for (const one of publications) bulk.offer(one, () => undefined);
      await Promise.resolve();
      const packets = publications.map(({ topic, body, options }, n) =>
        generate({ cmd: 'publish', topic, payload: body, dup: false, messageId: 65_001 + n, ...options }),
      );
      expect(client.stream.write.mock.calls.map(([bytes]) => bytes.equals(Buffer.concat(packets)))).toEqual([
        true,
      ]);
    }),
  );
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

it('leaves MQTT 5 and QoS 0 to the client, and keeps the order', () => {
  expect(start(5).bulk.offer(at(1), vi.fn())).toBe(false);
  const { client, bulk } = start();
  bulk.offer(at(1), vi.fn());
  expect(bulk.offer(at(0), vi.fn())).toBe(false);
  expect(client.stream.write).toHaveBeenCalledTimes(1);
});
