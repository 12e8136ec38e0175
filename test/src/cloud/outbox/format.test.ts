import { dirname } from 'node:path';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import {
  decodeMessages,
  encodeFrames,
  encodeMessage,
  findFrames,
  outboxFolder,
} from '../../../../src/cloud/outbox/format';

const run = Buffer.from('0123456789abcdef', 'hex');

it('writes the documented bytes', () => {
  const message = {
    topic: 'a',
    body: '{}',
    content: 'json',
    qos: 1,
    retain: true,
    time: 2,
    notes: {},
  } as const;
  const bytes = encodeFrames([{ first: 7, count: 1, run, records: encodeMessage(message) }], 256);
  const frame = '00010000 18000000 01000000 0000000000001c40 0123456789abcdef';
  const record = '15 0000000000000040 0100 02000000 02000000 61 7b7d 7b7d';
  expect(bytes.toString('hex', 4)).toBe((frame + record).replaceAll(' ', ''));
});

it('reads back any messages', () => {
  const text = fc.string({ unit: 'binary' });
  const message = fc.record({
    topic: text,
    body: fc.oneof(
      text,
      fc.uint8Array().map((bytes) => Buffer.from(bytes)),
    ),
    content: fc.constantFrom('bytes', 'text', 'json'),
    qos: fc.constantFrom(0, 1),
    retain: fc.boolean(),
    time: fc.maxSafeInteger(),
    notes: fc.option(fc.record({ source: text }), { nil: undefined }),
  });
  fc.assert(
    fc.property(fc.array(message, { minLength: 1 }), fc.nat(), (messages, first) => {
      const records = Buffer.concat(messages.map(encodeMessage));
      const [[frame]] = findFrames(encodeFrames([{ first, count: messages.length, run, records }], 9), 9);
      expect(decodeMessages(frame)).toEqual(
        messages.map((one, index) => ({
          ...one,
          body: Buffer.from(one.body),
          sequence: first + index,
          id: `0123456789abcdef-${first + index}`,
        })),
      );
    }),
  );
});

it('finds every frame but the one with a wrong bit', () => {
  const frames = [0, 1, 2].map((first) => ({ first, count: 1, run, records: Buffer.alloc(8) }));
  for (let bit = 0; bit < 120 * 8; bit++) {
    const bytes = encodeFrames(frames, 0);
    bytes[bit >> 3] ^= 1 << (bit & 7);
    const found = [...findFrames(bytes, 0)].map(([{ first }]) => first);
    expect(found).toEqual([0, 1, 2].filter((n) => n !== Math.floor(bit / 320)));
  }
});

it("gives each uplink a folder of its own under the root, and never another store's work folder", () => {
  const ids = ['a1b2', 'a1b2.open', 'open', '../../x', '/x', '..', '', 'a\\b', 'a\0', 'x'.repeat(500)];
  const folders = ids.map((id) => outboxFolder('/data', id));
  expect(folders[0]).toBe('/data/outbox.a1b2');
  expect(new Set(folders).size).toBe(ids.length);
  for (const folder of folders) {
    expect(dirname(folder)).toBe('/data');
    expect(folder).toMatch(/\/outbox\.(?!open$)[\w~-]{1,64}$/);
  }
});
