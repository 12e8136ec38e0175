import { expect, it } from 'vitest';
import { parsePlan } from '../../../../../src/ble/gatt/plans/plan';
import { compile } from '../../../../../src/ble/gatt/plans/program';

const FIELDS = [
  { name: 'temperature', type: 'int16', scale: 0.01 },
  { name: 'count', type: 'uint8' },
];
const read = (decode, more = {}) => ({ type: 'read_once', characteristic_uuid: 'fff1', decode, ...more });
const stepsOf = (...instructions): any[] => [...compile(parsePlan({ instructions })).steps];
const BYTES = Buffer.from('0cfe07', 'hex');

it.each([[FIELDS], [{ fields: FIELDS }], [{ type: 'struct', schema: JSON.stringify(FIELDS) }]])(
  'makes a reading of each field of schema %#',
  (decode) => {
    expect(stepsOf(read(decode))[0].decode(BYTES)).toEqual({ temperature: -5, count: 7 });
  },
);

it('numbers a second field of a name by its place in the plan, and nests under a given name', () => {
  const [first, second, named] = stepsOf(
    read(FIELDS),
    read(FIELDS, { characteristic_uuid: 'fff2' }),
    read(FIELDS, { name: 'probe' }),
  );
  expect(second.decode(BYTES)).toEqual({ temperature_2: -5, count_2: 7 });
  expect(first.decode(BYTES)).toEqual({ temperature: -5, count: 7 });
  expect(named.decode(BYTES)).toEqual({ probe: { temperature: -5, count: 7 } });
  expect(() => first.decode(BYTES.subarray(0, 2))).toThrow('count');
});

it.each([
  [[{ name: 'a', type: 'int7x' }], 'decode.schema cannot be used'],
  ['struct', 'decode.schema cannot be used'],
  [{ type: 'uint8', schema: FIELDS }, 'goes only with the type struct'],
])('refuses %j when the plan is saved', (decode, text) => {
  expect(() => parsePlan({ instructions: [read(decode)] })).toThrow(text);
});
