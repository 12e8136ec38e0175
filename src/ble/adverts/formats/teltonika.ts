// Teltonika's EYE: a version, flags, and then the big-endian values that the flags announce.
import { dataOfCompany, type AdvertData } from '../advert-data';
import type { Decoded, Payload } from '../decoder';
import type { AdvertFormat } from '../format';
import { percent, readings } from '../readings';

const COMPANY = 0x089a;
const VERSION = 1;
const HAS_MAGNET_SENSOR = 0x04;
const MAGNET = 0x08;
const BATTERY_LOW = 0x40;

const FIELDS: readonly (readonly [flag: number, bytes: number, read: (value: Buffer) => Payload])[] = [
  [0x01, 2, (value) => ({ temperature: value.readInt16BE() / 100 })],
  [0x02, 1, (value) => ({ humidity: percent(value.readUInt8()) })],
  [0x10, 2, (value) => ({ moving: value.readInt8() < 0, movementCount: value.readUInt16BE() & 0x7fff })],
  [0x20, 3, (value) => ({ pitch: value.readInt8(), roll: value.readInt16BE(1) })],
  [0x80, 1, (value) => ({ voltage: (200 + value.readUInt8()) / 100 })],
];

export const teltonika: AdvertFormat = {
  name: 'teltonika',
  label: 'Teltonika',
  kind: 'sensor',
  devices: [
    {
      models: ['EYE Sensor'],
      readings:
        'Those turned on of `temperature`, `humidity`, `magnet`, `moving`, `movementCount`, `pitch`, `roll`, `voltage`; `batteryLow`',
    },
  ],
  matches: { companies: [COMPANY] },
  decode: decodeEye,
};

function decodeEye(advert: AdvertData): Decoded | undefined {
  const data = dataOfCompany(advert, COMPANY);
  if (data?.[0] !== VERSION || data.length < 2) return undefined;
  const flags = data.readUInt8(1);
  const values: Payload = {};
  let at = 2;
  for (const [flag, bytes, read] of FIELDS) {
    if (!(flags & flag)) continue;
    const value = data.subarray(at, (at += bytes));
    if (value.length === bytes) Object.assign(values, read(value));
  }
  if (flags & HAS_MAGNET_SENSOR) values.magnet = (flags & MAGNET) !== 0;
  values.batteryLow = (flags & BATTERY_LOW) !== 0;
  return { format: 'teltonika', model: 'EYE Sensor', maker: 'Teltonika', payload: readings(values) };
}
