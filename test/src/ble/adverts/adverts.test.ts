import { expect, it } from 'vitest';
import { parseAdvertData } from '../../../../src/ble/adverts/advert-data';
import { recogniseModel } from '../../../../src/ble/gatt/recognition/models';
import { section } from '../../../../src/ble/adverts/sections';
import { hex } from '../../../support/hex';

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

const uuid = (text) => section(0x07, hex(text.replaceAll('-', '')).reverse());
const serial = (name) => Buffer.concat([section(0x02, hex('e0ff')), section(0x09, Buffer.from(name))]);

it.each([
  [section(0x02, hex('80aa')), 'SensorTag CC2650'],
  [section(0x09, Buffer.from('CC2650 SensorTag')), 'SensorTag CC2650'],
  [section(0x09, Buffer.from('SensorTag')), 'SensorTag CC2541'],
  [section(0x02, hex('e0ff')), 'HM-10'],
  [serial('JDY-23'), 'HM-10'],
  [serial('iTAG'), undefined],
  [uuid('a495ff10-c5b1-4b44-b512-1370f02d74de'), 'LightBlue Bean'],
  [uuid('6e400001-b5a3-f393-e0a9-e50e24dcca9e'), 'Nordic UART'],
  [uuid('49535343-fe7d-4ae5-8fa9-9fafd205e455'), 'Microchip UART'],
  [section(0x09, Buffer.from('Kettle')), undefined],
])('recognises model %#', (bytes, model) => {
  expect(recogniseModel(parseAdvertData(bytes))?.model).toBe(model);
});
