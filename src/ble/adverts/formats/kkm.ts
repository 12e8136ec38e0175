// KKM's KSensor frame, under Eddystone's UUID: a type, a version, flags, and the big-endian values that they announce.
import { dataOfService, type AdvertData } from '../advert-data';
import type { Decoded, Payload } from '../decoder';
import type { AdvertFormat } from '../format';
import { acceleration, percent, readings } from '../readings';
import { EDDYSTONE_SERVICE } from './eddystone';

const FRAME_TYPE = 0x21;

const FIELDS: readonly (readonly [flag: number, bytes: number, read: (value: Buffer) => Payload])[] = [
  [0x01, 2, (value) => ({ voltage: value.readUInt16BE() / 1000 })],
  [0x02, 2, (value) => ({ temperature: value.readInt16BE() / 256 })],
  [0x04, 2, (value) => ({ humidity: percent(value.readUInt16BE() / 256) })],
  [0x08, 6, (value) => acceleration(value, 0, 1000)],
];
const ACCELERATION_AT = 9;

export const kkm: AdvertFormat = {
  name: 'kkm',
  label: 'KKM',
  kind: 'sensor',
  devices: [
    {
      description: 'Tags with the KSensor frame, such as',
      models: ['K6', 'K6P', 'K9', 'Blue Charm BC04P', 'BC08', 'BC021'],
      readings: 'By model: `temperature`, `humidity`, `accelerationX`, `Y`, `Z`, `voltage`',
    },
  ],
  matches: { serviceData: [EDDYSTONE_SERVICE] },
  decode: decodeKkm,
};

function decodeKkm(advert: AdvertData): Decoded | undefined {
  const data = dataOfService(advert, EDDYSTONE_SERVICE);
  if (data?.[0] !== FRAME_TYPE || data.length < 3) return undefined;
  // A K6 appends the acceleration without announcing it.
  const flags = data[2] === 0x07 && data.length === ACCELERATION_AT + 6 ? 0x0f : data.readUInt8(2);
  const values: Payload = {};
  let at = 3;
  for (const [flag, bytes, read] of FIELDS) {
    if (!(flags & flag)) continue;
    const value = data.subarray(at, (at += bytes));
    if (value.length === bytes) Object.assign(values, read(value));
  }
  return { format: 'kkm', model: 'KSensor', maker: 'KKM', payload: readings(values) };
}
