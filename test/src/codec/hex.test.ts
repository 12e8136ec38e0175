import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { formatHex, parseHex, payloadBytes } from '../../../src/codec/hex';

describe('parseHex', () => {
  it.each([
    '0a00ff',
    ' 0A00 FF\n',
    '0a:00:ff',
    '0a-00-ff',
    '0x0a00ff',
    '0x0a0x000xff',
    '[0xa, 0x0, 0XFF]',
    '{ 0x0A, 0x00, 0xFF };',
    '"\\x0a\\x00\\xff"',
    '$0a $00 $ff',
    '<Buffer 0a 00 ff>',
    '<0a00ff>',
  ])('reads %j', (text) => expect(parseHex(text)).toEqual(Buffer.from([10, 0, 255])));

  it.each([
    ['01 0g', '"0g" is not hex'],
    ['0x', '"0x" is not hex'],
    ['01 abc', '"abc" has an odd number'],
    ['[1, 2]', '"1" has an odd number'],
  ])('refuses %j', (text, why) => expect(() => parseHex(text)).toThrow(why));

  it('reads what formatHex wrote, which cuts long bytes short', () => {
    fc.assert(fc.property(fc.uint8Array(), (bytes) => parseHex(formatHex(Buffer.from(bytes))).equals(bytes)));
    expect(formatHex(Buffer.from('abc'), 2)).toBe('61 62 …');
  });
});

describe('payloadBytes', () => {
  const bytes = Buffer.from([1, 2]);
  it.each([
    [bytes],
    [Uint8Array.of(0, 1, 2).subarray(1)],
    [Uint8Array.of(1, 2).buffer],
    [[1, 2]],
    [bytes.toJSON()],
  ])('takes %o', (payload) => expect(payloadBytes(payload)).toEqual(bytes));

  it.each([[undefined], [null], [7], [{}], [[256]], [[1.5]], [[-1]], [['1']]])('refuses %j', (payload) =>
    expect(() => payloadBytes(payload)).toThrow('holds no bytes'),
  );

  it('says how to set the source of a string', () =>
    expect(() => payloadBytes('hi')).toThrow('stream of Buffer'));
});
