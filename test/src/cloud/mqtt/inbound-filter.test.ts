import fc from 'fast-check';
import { generate } from 'mqtt-packet';
import { expect, it, vi } from 'vitest';
import { MAX_INCOMING_BYTES, InboundFilter } from '../../../../src/cloud/mqtt/inbound-filter';

const bytesOf = (packet) => generate(packet, { protocolVersion: 5 });
const publish = (payload) => ({ cmd: 'publish', topic: 't', qos: 0, payload });

function start() {
  const taken: number[][] = [];
  const listener = {
    acknowledged: (id, code) => id % 2 === 0 && taken.push([id, code]) > 0,
    skipped: vi.fn(),
    garbled: vi.fn(),
  };
  const filter = new InboundFilter(listener);
  function pour(bytes: Buffer, sizes: number[]) {
    const passed: Buffer[] = [];
    for (let at = 0, n = 0; at < bytes.length; n++)
      passed.push(...filter.process(bytes.subarray(at, (at += sizes[n % sizes.length]))));
    return Buffer.concat(passed);
  }
  return { ...listener, taken, pour };
}

it('passes on exactly what it has not taken, however the bytes are cut', () => {
  const packet = fc.oneof(
    fc.record({ cmd: fc.constant('puback'), reasonCode: fc.constantFrom(0, 0x10, 0x87) }),
    fc.constant({ cmd: 'pingresp' }),
    // A body that looks like acknowledgements.
    fc.constantFrom(0, 120, 130, 17_000).map((size) => publish(Buffer.alloc(size, '40020002', 'hex'))),
  );
  const sizes = fc.array(fc.constantFrom(1, 2, 3, 7, 500), { minLength: 1 });
  fc.assert(
    fc.property(fc.array(packet), sizes, (given, cuts) => {
      const packets: any[] = given.map((one, n) => ({ ...one, messageId: 300 + n }));
      const { pour, taken } = start();
      const passed = pour(Buffer.concat(packets.map(bytesOf)), cuts);
      for (const [messageId, reasonCode] of taken)
        expect(packets[messageId - 300]).toEqual({ cmd: 'puback', messageId, reasonCode });
      const rest = packets.filter(({ messageId }) => !taken.some(([id]) => id === messageId));
      expect(passed.equals(Buffer.concat(rest.map(bytesOf)))).toBe(true);
    }),
    { seed: 6 },
  );
});

it('takes the acknowledgements that are wanted', () => {
  const { pour, taken } = start();
  expect(pour(Buffer.from('40020102' + '40020103' + '4003010487', 'hex'), [99]).toString('hex')).toBe(
    '40020103',
  );
  expect(taken).toEqual([
    [0x102, 0],
    [0x104, 0x87],
  ]);
});

it('passes over a message that is too large', () => {
  const { pour, skipped } = start();
  const [small, large] = [publish('a'), publish(Buffer.alloc(MAX_INCOMING_BYTES))].map(bytesOf);
  expect(pour(Buffer.concat([small, large, small]), [65_536])).toEqual(Buffer.concat([small, small]));
  expect(skipped.mock.calls).toEqual([[large.length]]);
});

it.each(['30ffffffff01', '20ffffff7f00'])('gives up on %s', (hex) => {
  const { pour, garbled } = start();
  expect(pour(Buffer.from(`${hex}d000`, 'hex'), [1])).toHaveLength(0);
  expect(garbled).toHaveBeenCalledOnce();
});
