import { expect, it } from 'vitest';
import { parseAdvertData } from '../../../../src/ble/adverts/advert-data';
import { Dispatcher } from '../../../../src/ble/adverts/dispatcher';
import { FORMATS } from '../../../../src/ble/adverts/formats';
import {
  bytes,
  company,
  decode,
  MAC,
  MAC_REVERSED,
  miBeacon,
  miObject,
  named,
  offering,
  service,
} from './frames';

const made = (name, matches, rest = {}) => ({ name, label: name, kind: 'sensor', matches, ...rest });

function shownTo(formats, advert: Buffer) {
  const parsed = parseAdvertData(advert);
  return new Dispatcher(formats).candidates(parsed, parsed.localName).map(({ name }) => name);
}

it.each([
  [company(1, '00'), ['company']],
  [company(2, 'beac'), ['prefix']],
  [company(2, '000000'), ['length']],
  [service(0x181a, '00'), ['data']],
  [offering(0x181a), ['uuid']],
  [named('TP357'), ['name']],
  [bytes(named('TP357'), company(1, 'beac00'), company(1)), ['company', 'length', 'name', 'prefix']],
  [bytes(named('Kettle'), company(2, '00'), service(0x180f, '00')), []],
])('shows advert %# only to the formats that could match it', (advert, names) => {
  const formats = [
    made('company', { companies: [1, 1] }),
    made('prefix', { manufacturerPrefixes: [0xbeac] }),
    made('length', { manufacturerLengths: [3] }),
    made('data', { serviceData: ['181a'] }),
    made('uuid', { serviceUuids: ['181a'] }),
    made('name', { name: /^TP/ }),
  ];
  expect(shownTo(formats, advert)).toEqual(names);
});

it('goes by kind, priority and name, in whatever order formats are listed', () => {
  const formats = [
    made('z', { serviceData: ['181a'] }, { priority: 1 }),
    made('b', { companies: [1] }),
    made('c', { serviceData: ['181a'] }),
    made('a', { companies: [1] }, { kind: 'beacon', priority: 9 }),
  ];
  const advert = bytes(company(1), service(0x181a));
  expect(shownTo(formats, advert)).toEqual(['z', 'b', 'c', 'a']);
  expect(shownTo(formats.toReversed(), advert)).toEqual(['z', 'b', 'c', 'a']);
});

it('has a label of its own for each format, which settles ties', () => {
  expect(new Set(FORMATS.map(({ label }) => label)).size).toBe(FORMATS.length);
});

it('lists over 200 models', () => {
  const models = FORMATS.flatMap(({ devices }) => devices.flatMap(({ models = [] }) => models));
  expect(new Set(models).size).toBeGreaterThan(200);
});

const IBEACON = company(0x004c, '0215', Buffer.alloc(21));
const ATC = service(0x181a, MAC, '00d7 2d 4e 0b86 01');

it.each([
  ['atc', IBEACON, ATC],
  ['iBeacon', service(0x180f, 78), IBEACON],
  ['bthome', ATC, service(0xfcd2, '40 0150')],
  ['qingping', miBeacon(0x0347, miObject(0x100a, 78)), service(0xfdcd, '0801', MAC_REVERSED, '02014e')],
  ['eddystoneUid', IBEACON, service(0xfeaa, Buffer.alloc(18))],
  ['iBeacon', company(0x0118, 'beac', Buffer.alloc(22)), IBEACON],
])('prefers %s in an advert of two formats', (format, other, preferred) => {
  expect(decode(other)?.payload).toBeDefined();
  expect(decode(bytes(other, preferred))?.format).toBe(format);
});
