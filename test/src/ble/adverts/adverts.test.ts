import fc from 'fast-check';
import { expect, it } from 'vitest';
import { parseAdvertData } from '../../../../src/ble/adverts/advert-data';
import { decodeAdvert } from '../../../../src/ble/adverts/decode';
import { recogniseModel } from '../../../../src/ble/adverts/models';
import { section } from '../../../../src/ble/adverts/sections';
import { hex } from '../../../support/hci-events';

const decode = (bytes) => decodeAdvert(parseAdvertData(bytes), { address: '01:02:03:04:05:06', name: null });
const bthome = (objects, flags = '40') => decode(section(0x16, hex(`d2fc ${flags} ${objects}`)));

it('reads every kind of section, up to a cut-off one', () => {
  const bytes = Buffer.concat([
    section(0x09, Buffer.from('Küche\0\0')),
    section(0x08, Buffer.from('K')),
    section(0x0a, hex('f4')),
    section(0x03, hex('0f18 0a18 0f18 ff')),
    section(0x05, hex('78563412')),
    section(0x07, hex('fb349b5f8000008000100000 0d180000')),
    section(0xff, hex('4c00 01')),
    section(0xff, hex('4c00 02')),
    section(0x20, hex('1a180000 09')),
    hex('05ff0100'),
  ]);
  expect(parseAdvertData(bytes)).toEqual({
    localName: 'Küche',
    txPowerLevel: -12,
    serviceUuids: ['180f', '180a', '12345678', '180d'],
    manufacturerData: ['01', '02'].map((data) => ({ companyId: 76, data: hex(data) })),
    serviceData: [{ uuid: '181a', data: hex('09') }],
  });
});

it('decodes a whole iBeacon, and no shorter one', () => {
  const frame = hex('4c00 0215 00112233445566778899aabbccddeeff 0102 fffe c5');
  expect(decode(section(0xff, frame))).toMatchObject({
    format: 'iBeacon',
    payload: { uuid: '00112233-4455-6677-8899-AABBCCDDEEFF', major: 258, minor: 65534, txPower: -59 },
  });
  for (let end = 0; end < frame.length; end++)
    expect(decode(section(0xff, frame.subarray(0, end)))).toBeUndefined();
});

it.each([
  ['0007 0150 020cfe 03d711', { battery: 80, temperature: -5, humidity: 45.67 }],
  ['04cd8b01 0c860b', { pressure: 1013.25, voltage: 2.95 }],
  ['45d700 57f6 58f6', { temperature: 21.5, temperature_2: -10, temperature_3: -3.5 }],
  ['071027 40dc05 48fa00', { mass: 45.359237, distance: 1.5, volume: 0.25 }],
  ['1501 2100 2d01', { batteryLow: true, motion: false, window: true }],
  ['3a00 3a02 3c0103', { button_2: 'double_press', dimmer: -3 }],
  ['53026869 5401ff 5001000000', { text: 'hi', raw: 'ff', time: 1000 }],
  ['5bffffffff f2030201', { count: -1, firmware: '1.2.3' }],
  ['0150 ee01 0151', { battery: 80 }],
  ['0150 02ff', { battery: 80 }],
  ['530568', undefined],
])('decodes the BTHome objects %s', (objects, payload) => {
  expect(bthome(objects)?.payload).toEqual(payload);
});

it('reads nothing from encrypted BTHome or another version', () => {
  expect(bthome('0150', '41')).toEqual({ format: 'bthome', model: 'BTHome sensor', problem: 'encrypted' });
  expect(bthome('0150', '60')).toBeUndefined();
});

it('gives no exception and no NaN for any bytes', () => {
  const starts = fc.constantFrom('', '16d2fc40', '16d2fc42', 'ff4c000215', '07', '21', '0a');
  fc.assert(
    fc.property(starts, fc.uint8Array({ maxLength: 40, size: 'max' }), (start, tail) => {
      const body = Buffer.concat([hex(start), tail]);
      for (const bytes of [body, Buffer.from([body.length, ...body])]) {
        expect(Object.values(decode(bytes)?.payload ?? {})).not.toContain(NaN);
      }
    }),
    { numRuns: 2000 },
  );
});

it.each([
  [section(0x02, hex('80aa')), 'SensorTag CC2650'],
  [section(0x09, Buffer.from('CC2650 SensorTag')), 'SensorTag CC2650'],
  [section(0x09, Buffer.from('SensorTag')), 'SensorTag CC2541'],
  [section(0x02, hex('e0ff')), 'HM-10'],
  [section(0x09, Buffer.from('Kettle')), undefined],
])('recognises model %#', (bytes, model) => {
  expect(recogniseModel(parseAdvertData(bytes))?.model).toBe(model);
});
