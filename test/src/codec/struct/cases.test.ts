import { describe, expect, it } from 'vitest';
import { compileStruct } from '../../../../src/codec/struct/struct';
import { hex } from '../../../support/hex';
import { expectBothWays, failure } from './helpers';

describe('protocols in the field', () => {
  it('reads a reply whose sizes are known only from the request', () => {
    const fields = [
      { name: 'opcode', type: 'uint16' },
      { name: 'block', type: 'uint16' },
      { name: 'values', type: 'list', count: 'msg.sizes', of: { type: 'bytes', length: 'msg.sizes[i]' } },
    ];
    const value = { opcode: 8, block: 1, values: [hex('e6030000'), hex('09')] };
    expectBothWays({ endian: 'big', fields }, '0008 0001 e6030000 09', value, { sizes: [4, 1] });
    const struct = compileStruct({ endian: 'big', fields });
    expect(struct.encode(value)).toEqual(hex('0008 0001 e6030000 09'));
    expect(failure(() => struct.decode(hex('0008 0001 e6030000 09'), {}))).toMatch(
      /^INVALID_SIZE .*"values" at byte 4: "msg.sizes" holds nothing/,
    );
  });

  it('reads a GATT value', () => {
    const fields = [
      { name: 'x', type: 'int16' },
      { name: 'y', type: 'int16le' },
      { name: 'z', type: 'uint16' },
    ];
    expectBothWays(fields, '0000 e803 0100', { x: 0, y: 1000, z: 1 });
    expectBothWays(JSON.stringify(fields), '0000 e803 0100', { x: 0, y: 1000, z: 1 });
  });

  it('reads a heart rate measurement, whose flags say which fields follow', () => {
    const fields = [
      { name: 'flags', type: 'flags', flags: ['wide', null, null, 'energy', 'intervals'] },
      { name: 'rate', type: 'union', tag: 'field.flags.wide', cases: { false: 'uint8', true: 'uint16' } },
      { name: 'energy', type: 'uint16', when: 'field.flags.energy' },
      { name: 'rr', type: 'list', of: { type: 'uint16', scale: 1 / 1024 }, when: 'field.flags.intervals' },
    ];
    const flags = { wide: false, energy: false, intervals: true };
    expectBothWays(fields, '10 48 0004 0002', { flags, rate: 72, rr: [1, 0.5] });
    const other = { wide: true, energy: true, intervals: false };
    expectBothWays(fields, '09 2c01 0500', { flags: other, rate: 300, energy: 5 });
  });

  it("has static-protocol's kinds of field", () => {
    const user = [
      { type: 'flags', flags: ['verified', 'admin', 'away'] },
      { name: 'balance', type: 'int16' },
      { name: 'country', type: 'text', length: 3 },
      { name: 'name', type: 'text', length: 'uint8', pattern: '^[a-zA-Z]+$' },
      { name: 'key', type: 'bytes', length: 2 },
      { name: 'photo', type: 'bytes', length: 'uint16' },
      { name: 'scores', type: 'list', count: 'uint8', of: 'int8' },
      {
        name: 'age',
        type: 'group',
        fields: [
          { name: 'id', type: 'uint8' },
          {
            name: 'value',
            type: 'union',
            tag: 'field.id',
            cases: { 0: 'uint8', 1: { type: 'text', length: 3 } },
          },
        ],
      },
    ];
    const note = [{ name: 'name', type: 'text', length: 'uint16' }];
    const schema = {
      sign: 'offset-binary',
      fields: [
        { name: 'channel', type: 'uint8', values: { 1: 'user', 2: 'note' } },
        { type: 'union', tag: 'field.channel', cases: { user, note } },
      ],
    };
    expectBothWays(schema, '01 05 ff7f 444500 02416c abcd 0100ee 03 0080ff 01 6f6c64', {
      channel: 'user',
      verified: true,
      admin: false,
      away: true,
      balance: -1,
      country: 'DE',
      name: 'Al',
      key: hex('abcd'),
      photo: hex('ee'),
      scores: [-128, 0, 127],
      age: { id: 1, value: 'old' },
    });
    expectBothWays(schema, '02 0200 6869', { channel: 'note', name: 'hi' });
    const struct = compileStruct(schema);
    expect(struct.encode({ channel: 2, name: '' })).toEqual(hex('02 0000'));
    expect(failure(() => struct.decode(hex('03')))).toMatch(
      /^UNKNOWN_TYPE .*byte 1: "field.channel" holds 3/,
    );
    expect(failure(() => struct.decode(hex('01 05 ff7f 444500 024131')))).toMatch(
      /^INVALID_VALUE .*"name" at byte 8: "A1" does not match/,
    );
  });

  it("has SpeedAPI's values and validators", () => {
    const schema = {
      endian: 'big',
      fields: [
        { name: 'id', type: 'uint24', min: 1, max: 100_000 },
        { name: 'time', type: 'uint40' },
        { name: 'token', type: 'uint96' },
        { name: 'on', type: 'bool' },
        { name: 'user', type: 'text', length: 'uint16', minLength: 2, maxLength: 3, pattern: '^\\p{L}+$' },
        { name: 'rooms', type: 'list', count: 'uint8', of: 'uint16', maxLength: 2 },
      ],
    };
    const value = {
      id: 65_536,
      time: 2 ** 32,
      token: String(2n ** 88n),
      on: true,
      user: 'Zoë',
      rooms: [1, 258],
    };
    expectBothWays(schema, '010000 0100000000 010000000000000000000000 01 0004 5a6fc3ab 02 0001 0102', value);
    const refusal = (change) => failure(() => compileStruct(schema).encode({ ...value, ...change }));
    expect(refusal({ id: 0 })).toMatch(/"id" at byte 0: 0 is below 1/);
    expect(refusal({ id: 100_001 })).toMatch(/100001 is above 100000/);
    expect(refusal({ user: 'Z' })).toMatch(/"user" at byte 23: it has 1 character and must have at least 2/);
    expect(refusal({ user: 'Z1' })).toMatch(/does not match/);
    expect(refusal({ rooms: [1, 2, 3] })).toMatch(
      /"rooms" at byte 27: it has 3 items and must have at most 2/,
    );
  });
});

describe('kinds of field', () => {
  it.each([
    [{ type: 'int8' }, '80', -128],
    [{ type: 'int24be' }, 'fffffe', -2],
    [{ type: 'uint32', endian: 'big' }, 'ffffff00', 4_294_967_040],
    [{ type: 'uint64' }, 'ffffffffffff1f00', Number.MAX_SAFE_INTEGER],
    [{ type: 'uint64' }, 'ffffffffffffffff', '18446744073709551615'],
    [{ type: 'int64be' }, '8000000000000000', '-9223372036854775808'],
    [{ type: 'int64be', sign: 'offset-binary' }, '8000000000000001', 1],
    [{ type: 'varint' }, 'ac02', 300],
    [{ type: 'zigzag' }, '03', -2],
    [{ type: 'float32be' }, '3fc00000', 1.5],
    [{ type: 'float32be', max: 0.1 }, '3dcccccd', Math.fround(0.1)],
    [{ type: 'float64' }, '000000000000f0bf', -1],
    [{ type: 'uint8', scale: 0.1 }, '03', 0.3],
    [{ type: 'uint8', scale: 0.5, offset: -40 }, '7b', 21.5],
    [{ type: 'uint8', values: { '0x10': 'on' } }, '10', 'on'],
    [{ type: 'uint8', values: { 1: 'on' } }, '02', 2],
    [{ type: 'text' }, 'efbfbd00', '\ufffd\0'],
    [{ type: 'text', length: 'nul' }, '686900', 'hi'],
    [{ type: 'text', length: 2, encoding: 'latin1' }, 'e9ff', 'éÿ'],
    [{ type: 'text', length: 2, encoding: 'hex' }, '00ab', '00ab'],
    [{ type: 'text', length: 'varint' }, `8001${'61'.repeat(128)}`, 'a'.repeat(128)],
    [{ type: 'bytes', length: 'uint8', lengthAdjust: -1 }, '03 0102', hex('0102')],
    [{ type: 'bytes', length: 'int8', nullLength: -1 }, 'ff', null],
    [{ type: 'list', of: 'uint8', count: 'int8', nullLength: -1 }, 'ff', null],
    [{ type: 'list', of: 'uint16', length: 'uint8' }, '04 0100 0200', [1, 2]],
    [{ type: 'list', of: { type: 'uint8', missing: 255 }, count: 2 }, 'ff01', [null, 1]],
    [{ type: 'list', of: { type: 'text', length: 'nul' }, count: 'nul' }, '6100 6200 00', ['a', 'b']],
    [
      {
        type: 'bits',
        fields: [
          { name: 'a', bits: 4 },
          { name: 'b', bits: 12, type: 'int' },
        ],
      },
      'e1ff',
      { a: 1, b: -2 },
    ],
    [
      {
        type: 'bits',
        endian: 'big',
        bitOrder: 'msb',
        fields: [{ name: 'a', bits: 11, scale: 2 }, { bits: 1 }, { name: 'b', bits: 2 }],
      },
      '802c',
      { a: 2050, b: 3 },
    ],
  ])('%j as %s', (field, bytes, value) => {
    expectBothWays([{ name: 'v', ...field }], bytes, { v: value });
  });

  it('leaves out padding, constants and values that the device marks invalid', () => {
    const fields = [
      { type: 'text', length: 2, equals: 'OK' },
      { type: 'uint8', equals: '0xaa' },
      { type: 'skip', length: 2 },
      { name: 'temperature', type: 'int16', scale: 0.01, missing: -32768 },
    ];
    expectBothWays(fields, '4f4b aa 0000 0080', {});
    expectBothWays(fields, '4f4b aa 0000 5c08', { temperature: 21.4 });
  });

  it('works out a size field that is left out, also where a varint prefix moves it', () => {
    const inner = [
      { name: 'pad', type: 'bytes', length: 200 },
      { name: 'size', type: 'uint8' },
    ];
    const struct = compileStruct([
      { name: 'head', type: 'group', length: 'varint', fields: inner },
      { name: 'a', type: 'text', length: 'field.head.size' },
      { name: 'b', type: 'list', count: 'field.head.size', of: 'uint8' },
    ]);
    const head = { pad: Buffer.alloc(200) };
    expect(struct.decode(struct.encode({ head, a: 'hi', b: [1, 2] }))).toEqual({
      head: { ...head, size: 2 },
      a: 'hi',
      b: [1, 2],
    });
    expect(failure(() => struct.encode({ head, a: 'hi', b: [1] }))).toMatch(
      /"b" at byte 205: it has 1 item where "field.head.size" says 2/,
    );
  });

  it('gives bytes that do not change with the input', () => {
    const input = hex('0102');
    const { v } = compileStruct([{ name: 'v', type: 'bytes' }]).decode(input);
    input.fill(0);
    expect(v).toEqual(hex('0102'));
  });
});
