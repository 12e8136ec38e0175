import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { EdgeError } from '../../../../../src/base/errors';
import { parseDecode, valueDecoder } from '../../../../../src/ble/gatt/plans/decode';
import { bluetooth } from '../../../../../src/ble/gatt/protocol';
import { blankRecord } from '../../../../../src/devices/model/sighting';

const READ = { type: 'read_once', characteristic_uuid: '2a19' };
const listing = (change: object) => ({ instructions: [{ ...READ, ...change }] });

describe('parsePlan', () => {
  it('gives every spelling one form, which parses to itself', () => {
    const plan = bluetooth.parsePlan({
      profile: 'SensorTag-CC2650',
      options: { intervalMs: '2000' },
      instructions: [
        {
          type: 'read_periodic',
          characteristic_uuid: '00002A19-0000-1000-8000-00805F9B34FB',
          service_uuid: '0x180F',
          interval_in_ms: '5000',
          name: '',
          data: null,
          decode: { type: 'UInt8', scale: '0.5' },
        },
      ],
    });
    expect(plan).toStrictEqual({
      profile: 'sensortag-cc2650',
      options: { intervalMs: 2000 },
      instructions: [
        {
          type: 'read_periodic',
          characteristic_uuid: '2a19',
          service_uuid: '180f',
          interval_in_ms: 5000,
          decode: { type: 'uint8', scale: 0.5 },
        },
      ],
    });
    expect(bluetooth.parsePlan(plan)).toStrictEqual(plan);
    expect(bluetooth.parsePlan({})).toStrictEqual({ profile: null, instructions: [] });
  });

  it.each([
    [[], 'plan must be an object'],
    [{ profile: 'toaster' }, 'plan.profile must be one of sensortag-cc2650'],
    [{ instruction: [] }, 'unknown field "instruction"'],
    [{ options: { intervalMs: 100 } }, 'plan.options need a profile'],
    [{ profile: 'sensortag-cc2650', options: { sensors: ['smell'] } }, 'one or more of humidity'],
    [{ instructions: Array(101).fill(READ) }, 'up to 100 instructions'],
    [listing({ type: 'read' }), 'instructions[0].type must be one of read_once'],
    [listing({ characteristic_uuid: '2a1' }), 'characteristic_uuid must be a UUID'],
    [listing({ type: 'read_periodic' }), 'interval_in_ms must be given'],
    [listing({ type: 'read_periodic', interval_in_ms: 0 }), 'interval_in_ms must be a whole number from 10'],
    [listing({ type: 'write_at_init' }), 'data must be 1 to 512 bytes in base64'],
    [listing({ type: 'write_at_init', data: '01' }), 'data must be'],
    [listing({ type: 'write_at_exit', data: Buffer.alloc(513).toString('base64') }), 'data must be'],
    [listing({ name: '__proto__' }), 'name is a reserved word'],
    [listing({ decode: 'uint7' }), 'decode must be buffer, text'],
    [listing({ decode: { type: 'text', scale: 2 } }), 'scale goes only with a number type'],
  ])('names the fault in plan %#', (plan, text) => {
    expect(() => bluetooth.parsePlan(plan)).toThrow(text);
  });

  it('throws nothing but INVALID_PLAN', () => {
    const field = fc.constantFrom('type', 'characteristic_uuid', 'interval_in_ms', 'data', 'name', 'decode');
    const instruction = fc.dictionary(field, fc.jsonValue(), { maxKeys: 2 }).map(listing);
    fc.assert(
      fc.property(fc.oneof(fc.jsonValue(), instruction), (plan) => {
        try {
          expect(bluetooth.parsePlan(plan)).toHaveProperty('instructions');
        } catch (error) {
          expect(error instanceof EdgeError && error.code).toBe('INVALID_PLAN');
        }
      }),
    );
  });
});

it('suggests a profile only for a model that has one', () => {
  const suggest = (model) => bluetooth.suggestPlan({ ...blankRecord('x', 'ble'), model });
  expect(suggest('SensorTag CC2650')).toEqual({ profile: 'sensortag-cc2650', instructions: [] });
  expect([suggest(null), suggest('iBeacon')]).toEqual([undefined, undefined]);
});

it.each([
  ['uint8', 'ff01', 255],
  ['int8', 'ff', -1],
  ['uint16', '3412', 0x1234],
  ['uint16be', '1234', 0x1234],
  ['int24le', 'feffff', -2],
  ['int32be', '80000000', -(2 ** 31)],
  ['uint64le', '0100000000000000', 1],
  ['uint64be', 'ffffffffffffffff', '18446744073709551615'],
  ['float32le', '0000c03f', 1.5],
  ['float64be', 'c004000000000000', -2.5],
  ['float32be', '7fc00000', undefined],
  [{ type: 'int16le', scale: 0.01, byteOffset: 1 }, '005c08', 21.4],
  ['text', '68c3a90000', 'hé'],
  ['hex', '0aff', '0aff'],
  ['base64', '01', 'AQ=='],
  ['json', '7b2261223a317d00', { a: 1 }],
])('decodes %j from %s', (decode, hex, expected) => {
  const data = Buffer.from(hex, 'hex');
  expect(valueDecoder(parseDecode(decode, 'decode'))(data)).toEqual(expected);
  expect(data.toString('hex')).toBe(hex);
});
