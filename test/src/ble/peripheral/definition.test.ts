import fc from 'fast-check';
import { expect, it } from 'vitest';
import { parseAdvertData } from '../../../../src/ble/adverts/advert-data';
import { valueDecoder } from '../../../../src/ble/gatt/plans/decode';
import { packAdvert } from '../../../../src/ble/peripheral/advert';
import { parseTable } from '../../../../src/ble/peripheral/table';
import { encodeValue, FieldFault, NUMBER_TYPES } from '../../../../src/ble/peripheral/values';

const LONG = '6e400001b5a3f393e0a9e50e24dcca9e';
const ROW = { uuid: 'fff1', properties: ['read'] };
const table = (...rows: object[]) => [
  { uuid: 'fff0', characteristics: rows.map((row) => ({ ...ROW, ...row })) },
];

it('encodes each number type as a plan decodes it', () => {
  fc.assert(
    fc.property(
      fc.constantFrom(...NUMBER_TYPES),
      fc.uint8Array({ minLength: 8, maxLength: 8 }),
      (type, bytes) => {
        const data = Buffer.from(bytes).subarray(0, Number(/\d+/.exec(type)) / 8);
        const value = valueDecoder({ type })(data);
        fc.pre(value !== undefined);
        expect(Buffer.from(encodeValue(value, { type }, 'It'))).toEqual(data);
      },
    ),
  );
});

it.each([
  [{ type: 'int16', scale: '0.01', value: '-5' }, '0cfe'],
  [{ type: 'uint16be' }, '0000'],
  [{ type: 'text', value: 'é' }, 'c3a9'],
  [{ type: 'json', value: '[1]' }, '5b315d'],
  [{ value: '0x01 FF' }, '01ff'],
])('starts %j as %s', (row, hex) => {
  expect(Buffer.from(parseTable(table(row))[0].characteristics[0].initial).toString('hex')).toBe(hex);
});

it.each([
  ['none', 'Services must be a list'],
  [[{ uuid: '18' }], 'Service 1 UUID must have'],
  [[{ uuid: '1800' }], 'adds by itself'],
  [table({}, { properties: ['read', 'shout'] }), 'Characteristic 1.2 properties must be'],
  [table({ name: 'a' }, { name: ' a' }), 'name is used twice'],
  [table({ type: 'int7' }), 'type must be'],
  [table({ type: 'int8', scale: 0 }), 'scale must be'],
  [table({ type: 'int16le', scale: 0.01, value: 400 }), 'must be from -327.68 to 327.67'],
  [table({ type: 'json', value: '{' }), 'must be JSON'],
  [table({ value: '1' }), 'must be bytes in hex'],
  [table({ type: 'text', value: 'x'.repeat(513) }), 'must fit in 512 bytes'],
])('names the fault in table %#', (services, text) => {
  expect(() => parseTable(services)).toThrow(text);
});

it('throws only faults of fields, whatever the table', () => {
  const row = fc.dictionary(
    fc.constantFrom('uuid', 'name', 'properties', 'type', 'scale', 'value'),
    fc.jsonValue(),
    { maxKeys: 2 },
  );
  fc.assert(
    fc.property(
      fc.oneof(
        fc.jsonValue(),
        row.map((each) => table({ type: 'int8', ...each })),
      ),
      (services) => {
        try {
          expect(parseTable(services)).toBeInstanceOf(Array);
        } catch (error) {
          expect(error).toBeInstanceOf(FieldFault);
        }
      },
    ),
  );
});

it('packs an advert that a scanner reads back', () => {
  const services = parseTable([{ uuid: '180f' }, { uuid: LONG }, { uuid: '180a', advertise: false }]);
  const fields = {
    localName: 'Mock',
    manufacturerData: 'ffff01',
    serviceDataUuid: 'FCD2',
    serviceData: '40',
  };
  const { data, scanResponse, notes } = packAdvert(fields, services);
  expect(parseAdvertData(Buffer.from([...data, ...scanResponse]))).toMatchObject({
    localName: 'Mock',
    serviceUuids: ['180f', LONG],
  });
  expect(Buffer.from(data).toString('hex')).toMatch(/^020106.*16d2fc40.*04ffffff01/);
  expect(notes).toEqual([]);
});

it('never overfills a packet, and tells what it cut', () => {
  const services = parseTable([{ uuid: LONG }, { uuid: LONG.replace('1', '2') }, { uuid: '180f' }]);
  fc.assert(
    fc.property(
      fc.uint8Array({ minLength: 2, maxLength: 29, size: 'max' }),
      fc.nat(20),
      (manufacturerData, count) => {
        const localName = '€'.repeat(count);
        const { data, scanResponse, notes } = packAdvert({ manufacturerData, localName }, services);
        expect(Math.max(data.length, scanResponse.length)).toBeLessThanOrEqual(31);
        const heard = parseAdvertData(Buffer.from([...data, ...scanResponse]));
        expect(heard.localName ?? '').toMatch(/^€*$/);
        expect(notes).toHaveLength(
          3 - heard.serviceUuids.length + Number((heard.localName ?? '') !== localName),
        );
      },
    ),
  );
  expect(() => packAdvert({ manufacturerData: '00'.repeat(30) }, [])).toThrow('has 30 bytes, and 29 fit');
});
