import { expect, it } from 'vitest';
import { parseAdvertData } from '../../../../src/ble/adverts/advert-data';
import { checkSamples } from './format-checks';
import {
  bare,
  be,
  bytes,
  company,
  decode,
  goveeEvent,
  inkbird,
  le,
  MAC,
  MAC_REVERSED,
  miBeacon,
  miObject,
  named,
  service,
} from './frames';
import { ALL_SAMPLES } from './samples';

checkSamples(ALL_SAMPLES);

it.each([
  ['0007 0150 020cfe 03d711', { battery: 80, temperature: -5, humidity: 45.67 }],
  ['04cd8b01 0c860b', { pressure: 1013.25, voltage: 2.95 }],
  ['45d700 57f6 58f6', { temperature: 21.5, temperature_2: -10, temperature_3: -3.5 }],
  ['071027 40dc05 48fa00', { mass: 45.359237, distance: 1.5, volume: 0.25 }],
  ['1501 2100 2d01', { batteryLow: true, motion: false, window: true }],
  ['3a00 3a02 3c0103', { button_2: 'double_press', dimmer: -3 }],
  ['3b0002 3b010407 6503', { command: 'toggle', command_2: 'step_down', steps_2: 7, settingsRevision: 3 }],
  ['53026869 5401ff 5001000000', { text: 'hi', raw: 'ff', time: 1000 }],
  ['5bffffffff f2030201', { count: -1, firmware: '1.2.3' }],
  ['f00201 f104030201', { deviceType: 258, firmware: '1.2.3.4' }],
  ['0150 ee01 0151', { battery: 80 }],
  ['0150 02ff', { battery: 80 }],
  ['530568', undefined],
])('decodes the BTHome objects %s', (objects, payload) => {
  expect(decode(service(0xfcd2, 0x40, objects))?.payload).toEqual(payload);
});

it('marks presses as events, with the counter that tells them apart', () => {
  expect(decode(service(0xfcd2, '44 0009 3a01'))).toMatchObject({ isEvent: true, sequence: 9 });
  expect(decode(miBeacon(0x07bf, miObject(0x1001, '000000')))).toMatchObject({ isEvent: true, sequence: 7 });
  expect(decode(goveeEvent(8, 0))).toMatchObject({ isEvent: true, sequence: 123_456 });
});

it('reads a SwitchBot whose model is in the other packet of the pair', () => {
  const response = service(0xfd3d, 0x77, 0, 78);
  const advert = company(0x0969, MAC, '0000', 3, 12, 45, 0);
  expect(decode(advert)).toBeUndefined();
  expect(decode(response)).toEqual({ format: 'switchbot', model: 'Outdoor Meter', maker: 'SwitchBot' });
  const otherPacket = () => parseAdvertData(response);
  expect(decode(advert, { otherPacket })?.payload).toEqual({ temperature: -12.3, humidity: 45, battery: 78 });
});

it('sets aside the iBeacon that every Govee sends, also where it is glued on', () => {
  const beacon = bytes('0215', Buffer.from('INTELLI_ROCKS_HW'), '0001 0002 c2');
  expect(decode(company(0x004c, beacon))).toBeUndefined();
  const glued = company(0xec88, 0, be(215_450, 3), 78, 0, '4c00', beacon);
  expect(decode(glued)?.payload).toEqual({ temperature: 21.5, humidity: 45, battery: 78 });
});

it("takes nothing from ThermoBeacon's frame of extremes", () => {
  const extremes = company(0x10, '0000', MAC_REVERSED, le(400), le(1, 4), le(300), le(2, 4));
  expect(decode(extremes)).toEqual({ format: 'thermobeacon', model: 'ThermoBeacon' });
});

it('takes the last of two sections for the newer', () => {
  expect(decode(bytes(inkbird(2200, 0, 78), inkbird(2240, 0, 78)))?.payload?.temperature).toBe(22.4);
  const room = (tenths) => bare('c2', le(tenths), 45, 2, 0x2c);
  expect(decode(bytes(named('TP357'), room(220), room(224)))?.payload?.temperature).toBe(22.4);
});

it.each([
  [
    'a T201 with one byte more',
    company(0xaa55, '0101', MAC, be(263), be(-1230), be(4560), 78, '000100'),
    { temperature: -12.3, humidity: 45.6, battery: 78, voltage: 2.63 },
  ],
  [
    'a CGH1 between its events',
    service(0xfdcd, '0804', MAC_REVERSED, '02014e 0f0107 0f0100'),
    { battery: 78, opening: true, leftOpen: false },
  ],
  [
    'a CGD1 whose battery has its top bit set',
    service(0xfdcd, '080c', MAC_REVERSED, '0201ce'),
    { battery: 78 },
  ],
  [
    'a Qingping object with one byte more',
    service(0xfdcd, '080c', MAC_REVERSED, '02024e00'),
    { battery: 78 },
  ],
  [
    'a ThermoBeacon in fog',
    company(0x10, '0000', MAC_REVERSED, le(3000), le(80), le(101 * 16), le(1, 4)),
    { temperature: 5, battery: 100, voltage: 3 },
  ],
  [
    'an Eddystone EID with one byte more',
    service(0xfeaa, '30 f0 0102030405060708 00'),
    { txPower: -16, eid: '0102030405060708' },
  ],
])('reads %s', (_what, advert, payload) => {
  expect(decode(advert)?.payload).toEqual(payload);
});

it.each([
  ['another version of BTHome', service(0xfcd2, '60 0150')],
  ['a Xiaomi lamp', service(0xfe95, '3020 feff 07', MAC_REVERSED, 8)],
  ['a SwitchBot of an unknown type', service(0xfd3d, 0x61, 'c0 64 00 11 04')],
  ['hobby firmware with company 1', company(1, '0a0b0c0d0e0f')],
  ['a real owner of company 0x10', company(0x10, Buffer.alloc(18, 1))],
  ['nine bytes without a name or checksum', bare('0a0b0c0d0e0f101108')],
  ['a name that only looks familiar', bytes(named('TP3 speaker'), bare('c2 0001 20 02 2c'))],
])('leaves alone %s', (_what, advert) => {
  expect(decode(advert)).toBeUndefined();
});
