import fc from 'fast-check';
import { expect, it } from 'vitest';
import { hex } from '../../../../support/hex';
import { program } from './programs';

const heard = (options: object, ...packets: (string | Buffer)[]) => {
  const take = program('hm10', options).listen();
  return packets.flatMap((packet) => take(Buffer.from(packet)));
};
const cut = (bytes: Buffer, size: number) =>
  Array.from({ length: Math.ceil(bytes.length / size) }, (_, at) =>
    bytes.subarray(at * size, (at + 1) * size),
  );
const line = fc.string({ unit: fc.constantFrom('a', ' ', 'é', '€', '😀'), minLength: 1, maxLength: 30 });

it('joins lines wherever the packets are cut, also inside a character or a separator', () => {
  const ends = fc.constantFrom(
    ['\\n', '\n'],
    ['\\n', '\r\n'],
    ['\\r\\n', '\r\n'],
    [';', ';'],
    ['\\x03', '\x03'],
  );
  fc.assert(
    fc.property(fc.array(line), ends, fc.integer({ min: 1, max: 20 }), (lines, [separator, end], size) => {
      const bytes = Buffer.from(lines.map((each) => each + end).join(''));
      expect(heard({ separator }, ...cut(bytes, size))).toEqual(lines.map((line) => ({ line })));
    }),
  );
});

it('loses no character of an overlong line, or of a stream without a separator', () => {
  fc.assert(
    fc.property(line, fc.boolean(), fc.integer({ min: 1, max: 40 }), (text, hasEnd, size) => {
      const options = { maxLineBytes: 16, separator: hasEnd ? '\\n' : 'none' };
      const pieces = heard(options, ...cut(Buffer.from(hasEnd ? `${text}\r\n` : text), size));
      expect(pieces.map(({ line }) => line).join('')).toBe(text);
      for (const { line } of pieces) expect(Buffer.byteLength(line)).toBeLessThanOrEqual(16);
    }),
  );
});

it('holds back no more than a line of any bytes', () => {
  fc.assert(
    fc.property(fc.uint8Array({ minLength: 100, maxLength: 200 }), (bytes) => {
      const pieces = heard({ maxLineBytes: 16, output: 'buffer', separator: 'none' }, Buffer.from(bytes));
      expect(Buffer.concat(pieces.map(({ line }) => line))).toEqual(Buffer.from(bytes));
      expect(heard({ maxLineBytes: 16 }, Buffer.from(bytes)).length).toBeGreaterThan(3);
    }),
  );
});

it('makes readings of JSON lines, and keeps a line that is no JSON', () => {
  expect(heard({ output: 'json' }, 'ready\n{"temperature":2', '1.5}\n7\n')).toEqual([
    { line: 'ready' },
    { temperature: 21.5 },
    { value: 7 },
  ]);
  expect(heard({ output: 'hex' }, hex('ff0d0a'))).toEqual([{ line: 'ff0d' }]);
});

it('starts each link without the half line of the last', () => {
  const { listen } = program('nordic-uart');
  listen()(Buffer.from('half'));
  expect(listen()(Buffer.from('whole\n'))).toEqual([{ line: 'whole' }]);
});

it.each([
  ['hm10', 244, 'ffe1', [20, 20, 10]],
  ['nordic-uart', 20, '6e400002b5a3f393e0a9e50e24dcca9e', [20, 20, 10]],
  ['nordic-uart', 244, '6e400002b5a3f393e0a9e50e24dcca9e', [50]],
  ['microchip-uart', 30, '49535343884143f4a8d4ecbe34729bb3', [30, 20]],
])('%s splits a line for a link of %i bytes', (profile, size, uuid, lengths) => {
  const writes = program(profile).send('x'.repeat(49), size);
  expect(writes.map(({ data }) => data.length)).toEqual(lengths);
  expect(writes[0].uuid).toBe(uuid);
});

it.each([
  [{}, 'on', 'on\n'],
  [{}, 'on\n', 'on\n'],
  [{}, '', '\n'],
  [{}, { a: 1 }, '{"a":1}\n'],
  [{}, Buffer.from('raw'), 'raw'],
  [{ sendSeparator: '\\r\\n' }, 7, '7\r\n'],
  [{ sendSeparator: 'none' }, 'AT', 'AT'],
])('with %j sends %j as %j', (options, payload, text) => {
  expect(String(program('hm10', options).send(payload)[0].data)).toBe(text);
});

it('uses the UUIDs chosen', () => {
  const port = program('hm10', { writeUuid: '0xFFF2', notifyUuid: 'FFF1', serviceUuid: 'fff0' });
  expect(port.steps).toMatchObject([{ uuid: 'fff1', serviceUuid: 'fff0' }]);
  expect(port.send('a')).toMatchObject([{ uuid: 'fff2', serviceUuid: 'fff0' }]);
});

it.each([[undefined], [null], [1n], [Buffer.alloc(0)], ['x'.repeat(20_000)]])(
  'refuses to send payload %#',
  (payload) => {
    expect(() => program('hm10').send(payload)).toThrow(expect.objectContaining({ code: 'INVALID_PAYLOAD' }));
  },
);
