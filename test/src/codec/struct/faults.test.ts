import { describe, expect, it } from 'vitest';
import { compileStruct } from '../../../../src/codec/struct/struct';
import { hex } from '../../../support/hex';
import { expectBothWays, failure } from './helpers';

const afterOneByte = (field: object) => compileStruct([{ type: 'skip' }, { name: 'v', ...field }]);

describe('bad bytes', () => {
  it.each([
    [
      { type: 'uint32' },
      '0102',
      /^TOO_SHORT Cannot decode field "v" at byte 1: it needs 4 bytes and finds 2\./,
    ],
    [{ type: 'list', of: [{ name: 'x', type: 'uint16' }] }, '0100 02', /^TOO_SHORT .*"v\[1\].x" at byte 3/],
    [{ type: 'bytes', length: 'uint32' }, 'ffffffff', /^TOO_SHORT .*byte 5: it needs 4294967295 bytes/],
    [{ type: 'bytes', length: 'int8' }, 'fe', /^INVALID_SIZE .*byte 1: its prefix holds -2/],
    [{ type: 'bytes', length: 'uint64' }, 'ff'.repeat(8), /^INVALID_SIZE/],
    [{ type: 'varint' }, '80', /^TOO_SHORT .*byte 1: the varint does not end/],
    [{ type: 'varint' }, 'ff'.repeat(11), /over 64 bits/],
    [{ type: 'text', length: 'nul' }, '61', /no NUL byte ends it/],
    [{ type: 'text' }, 'ff', /not UTF-8/],
    [{ type: 'uint8', equals: 2 }, '01', /it must be 2, not 1/],
    [{ type: 'float32', min: 0 }, 'ffffffff', /^INVALID_VALUE/],
    [
      { type: 'group', length: 1, fields: [{ name: 'x', type: 'uint16' }] },
      '0102',
      /"v.x" at byte 1: it needs 2/,
    ],
    [
      { type: 'bits', fields: [{ bits: 8 }, { name: 'x', bits: 2, max: 2 }] },
      '0003',
      /"v.x" at byte 2: 3 is above/,
    ],
    [{ type: 'list', of: [] }, '01', /never ends/],
    [{ type: 'list', count: 'uint32', of: [] }, 'ffffffff', /^TOO_LARGE/],
    [{ type: 'list', count: 9999, of: { type: 'list', count: 9999, of: [] } }, '', /^TOO_LARGE/],
  ])('%j refuses %s', (field, bytes, error) => {
    expect(failure(() => afterOneByte(field).decode(hex(`00${bytes}`)))).toMatch(error);
  });

  it('ignores bytes left over, unless told not to', () => {
    const fields = [{ name: 'v', type: 'uint8' }];
    expect(compileStruct(fields).decode(hex('0102'))).toEqual({ v: 1 });
    expect(failure(() => compileStruct({ fields, trailing: 'error' }).decode(hex('0102')))).toMatch(
      /^TOO_LONG Cannot decode the message at byte 1: it has 1 byte left over/,
    );
  });

  it('is not held up by a pattern that makes RegExp backtrack', () => {
    const struct = afterOneByte({ type: 'text', pattern: '^(a+)+$' });
    expect(failure(() => struct.decode(Buffer.from(`${'a'.repeat(5000)}!`)))).toMatch(/does not match/);
    expect(failure(() => struct.decode(Buffer.alloc(4e6, 'a')))).toMatch(/^TOO_LARGE/);
  });
});

describe('bad values', () => {
  it.each([
    [{ type: 'uint8' }, undefined, /^MISSING_VALUE Cannot encode field "v" at byte 1: it is missing/],
    [{ type: 'uint8' }, 256, /^INVALID_VALUE .*256 does not fit in 0 to 255/],
    [{ type: 'uint8' }, 1.5, /must be a whole number, not 1.5/],
    [{ type: 'uint8' }, null, /must be a whole number, not nothing/],
    [{ type: 'uint64' }, 2 ** 60, /as text or a BigInt/],
    [{ type: 'int8', scale: 0.1 }, 13, /13 does not fit in -12.8 to 12.7/],
    [{ type: 'int8', scale: 0.1 }, NaN, /a finite number/],
    [{ type: 'uint8', values: { 1: 'on' } }, 'off', /named values, not "off"/],
    [{ type: 'float32' }, 1e39, /does not fit/],
    [{ type: 'bool' }, 'false', /true or false/],
    [{ type: 'text', length: 2 }, 'aé', /^INVALID_SIZE .*it has 3 bytes where the schema says 2/],
    [{ type: 'text', length: 'uint8' }, 'a'.repeat(256), /256 does not fit its uint8 prefix/],
    [{ type: 'text', length: 'nul' }, 'a\0b', /end it early/],
    [{ type: 'text', encoding: 'latin1' }, '€', /latin1 text/],
    [{ type: 'bytes', length: 2 }, [1], /it has 1 byte where/],
    [{ type: 'bytes' }, 'xyz', /a Buffer, a list of bytes or hex/],
    [{ type: 'bytes', length: 'uint8', nullLength: 0 }, [], /stands for null/],
    [{ type: 'list', of: 'uint8', count: 'nul' }, [1, 0], /"v\[1\]" at byte 2: it starts with a NUL/],
    [{ type: 'list', of: 'uint8' }, new Array(1e9), /^TOO_LARGE/],
    [{ type: 'list', of: [{ type: 'skip', length: 9e6 }] }, [{}, {}], /^TOO_LARGE/],
    [{ type: 'group', fields: [] }, [], /an object, not a list/],
  ])('%j refuses a value (%#)', (field, v, error) => {
    expect(failure(() => afterOneByte(field).encode({ v }))).toMatch(error);
  });

  it('refuses a size that was left out where nothing fills it', () => {
    const struct = compileStruct([
      { name: 'n', type: 'uint8' },
      { name: 'v', type: 'text', length: 'field.n', when: 'msg.full' },
    ]);
    expect(failure(() => struct.encode({}))).toMatch(/^MISSING_VALUE .*"n" at byte 0/);
  });
});

describe('bad schemas', () => {
  const one = (field: object) => [{ name: 'v', ...field }];
  const endless: any = { type: 'list' };
  endless.of = endless;

  it.each([
    ['[', /not JSON/],
    [7, /must be a list of fields/],
    [[], /no fields/],
    [[null], /"#1"/],
    [[{ type: 'uint8' }], /needs a name/],
    [one({ type: 'uint7' }), /field "v": "uint7" is no type/],
    [one({ type: 'uint8', scael: 2 }), /"scael" is no setting/],
    [one({ type: 'uint8', scale: '2' }), /"scale" expected number/],
    [one({ type: 'uint8', values: { x: 'a' } }), /no whole number/],
    [one({ type: 'text', length: 'field.v' }), /no earlier field/],
    [one({ type: 'text', length: 'msg.a[i]' }), /outside a list/],
    [one({ type: 'text', length: 'process.exit()' }), /no size/],
    [one({ type: 'text', length: 2, nullLength: 0 }), /need a size from/],
    [[{ type: 'group', length: 'uint8', nullLength: 0, fields: [] }], /needs a name/],
    [one({ type: 'text', pattern: '(a)\\1' }), /back-references/],
    [one({ type: 'text', pattern: '(' }), /pattern cannot be used/],
    [one({ type: 'text', pattern: '((){999}){999}' }), /repeats too much/],
    [one({ type: 'list' }), /needs "of"/],
    [one({ type: 'bits', length: 1, fields: [{ bits: 9 }] }), /do not fit/],
    [[...one({ type: 'bool' }), { type: 'flags', flags: ['v'] }], /used twice/],
    [one(endless), /nested over 16 deep/],
    [Array(2001).fill({ type: 'skip' }), /over 2000 fields/],
    [[{ name: '__proto__', type: 'group', fields: one({ type: 'bool' }) }], /is reserved/],
    [[{ type: 'flags', flags: ['__proto__'] }], /is reserved/],
  ])('refuses schema %#', (schema, error) => {
    const text = failure(() => compileStruct(schema));
    expect(text).toMatch(/^INVALID_SCHEMA/);
    expect(text).toMatch(error);
  });

  it('takes names as data, and nothing from prototypes', () => {
    const names = ['constructor', 'toString', '"];throw 1;//'];
    const fields = names.map((name) => ({ name, type: 'uint8' }));
    const value = compileStruct(fields).decode(hex('010203'));
    expect(Object.entries(value)).toEqual(names.map((name, index) => [name, index + 1]));
    expect(failure(() => compileStruct(fields).encode({}))).toMatch(/^MISSING_VALUE .*"constructor"/);
    expectBothWays(one({ type: 'uint8', when: 'msg.__proto__' }), '', {}, {});
    const absent = [
      { name: 'valueOf', type: 'bool', when: 'msg.no' },
      { name: 'v', type: 'bool', when: 'field.valueOf' },
    ];
    expectBothWays(absent, '', {});
  });
});
