import { dirname } from 'node:path';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import {
  decodeGroup,
  encodeGroup,
  encodeMessage,
  outboxFolder,
  parseGroupKey,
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
  const [{ key }, value] = encodeGroup(run, 7, [encodeMessage(message)]);
  expect(key).toBe('group:0000000000000008:1:24');
  const fields = '0123456789abcdef 15 0000000000000040 0100 02000000 02000000 61 7b7d 7b7d';
  expect(value.toString('hex')).toBe(fields.replaceAll(' ', ''));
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
      const [{ key }, value] = encodeGroup(run, first, messages.map(encodeMessage));
      expect(decodeGroup(parseGroupKey(key), value)).toEqual(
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
