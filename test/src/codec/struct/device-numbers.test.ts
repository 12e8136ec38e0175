import { expect, it } from 'vitest';
import { READY_MADE } from '../../../../src/codec/struct/ready-made';
import { registerBytes, toRegisters } from '../../../../src/codec/struct/registers';
import { compileStruct } from '../../../../src/codec/struct/struct';
import { hex } from '../../../support/hex';
import { expectBothWays, failure } from './helpers';

const one = (type: string) => compileStruct([{ name: 'value', type }]);

it.each([
  ['uint32cdab', '0304 0102', 0x01020304],
  ['uint32badc', '0201 0403', 0x01020304],
  ['int32cdab', 'fffe ffff', -2],
  ['uint64cdab', '0708 0506 0304 0102', '72623859790382856'],
  ['float32cdab', '0000 c148', -12.5],
  ['float32badc', '48c1 0000', -12.5],
  ['float64cdab', '0000 0000 0000 3ff8', 1.5],
  ['bcd8', '59', 59],
  ['bcd24', '31 12 26', 261231],
  ['bcd16be', '0907', 907],
  ['bcd80be', '98765432109876543210', '98765432109876543210'],
  ['sfloat', '6cf1', 36.4],
  ['sfloat', '7800', 120],
  ['sfloat', 'fbef', -0.05],
  ['sfloat', '0000', 0],
  ['sfloat', 'f411', 5000],
  ['sfloatbe', 'f16c', 36.4],
  ['medfloat32', '510e00fe', 36.65],
])('reads and writes %s %s', (type, bytes, value) =>
  expectBothWays([{ name: 'value', type }], bytes, { value }),
);

it('leaves out a medical float that is no number, and writes a missing one as NaN', () => {
  for (const bytes of ['fe07', 'ff07', '0008', '0108', '0208'])
    expect(one('sfloat').decode(hex(bytes))).toEqual({});
  expectBothWays([{ name: 'value', type: 'medfloat32' }], 'ffff7f00', {});
  expect(one('sfloat').decode(one('sfloat').encode({ value: 2047 }))).toEqual({ value: 2050 });
});

it('refuses what a type cannot hold', () => {
  expect(failure(() => one('bcd16').decode(hex('1a00')))).toMatch(/INVALID_VALUE.*no decimal digit/);
  expect(failure(() => one('bcd8').encode({ value: 100 }))).toMatch(/does not fit in 0 to 99/);
  expect(failure(() => one('sfloat').encode({ value: 1e12 }))).toMatch(/does not fit/);
  expect(failure(() => one('uint24cdab'))).toMatch(/INVALID_SCHEMA/);
});

it('takes registers as Modbus nodes give them', () => {
  for (const payload of [[1, 0xfffe], [1, -2], { data: [1, 0xfffe] }, hex('0001fffe')])
    expect(registerBytes(payload)).toEqual(hex('0001fffe'));
  expect(failure(() => registerBytes([65_536]))).toMatch(/NOT_BYTES/);
  expect(toRegisters(hex('0001ff'))).toEqual([1, 0xff00]);
});

it.each([
  [
    'pms5003',
    '0001 0002 0003 0004 0005 0006 0107 0008 0009 000a 000b 000c 9700',
    { pm25: 5, over300nm: 263 },
  ],
  ['sds011', '7b00 c801 0102', { pm25: 12.3, pm10: 45.6 }],
  ['mh-z19', '0320 3d 000000', { co2: 800, temperature: 21 }],
  ['ld2410', '02aa 02 0000 00 9600 28 9b00 5500', { moving: false, still: true, stillDistance: 1.5 }],
])('has a schema for %s', (name, bytes, values) =>
  expect(compileStruct(READY_MADE[name]).decode(hex(bytes))).toMatchObject(values),
);
