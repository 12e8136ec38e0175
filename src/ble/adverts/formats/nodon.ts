// NodOn's NIU button: an id, its colour, the battery, two bytes that change with each press, and what was done.
import { dataOfService, type AdvertData } from '../advert-data';
import type { Decoded } from '../decoder';
import type { AdvertFormat } from '../format';
import { percent, readings } from '../readings';

// No UUID at all, so the length and the colour must fit.
const SERVICE = '0000';
const FRAME_BYTES = 16;
const COLOURS = [2, 3, 4, 5, 6, 7];
const PRESSES = [
  undefined,
  'press',
  'double_press',
  'long_press',
  'release',
  'triple_press',
  'quadruple_press',
  'quintuple_press',
];

export const nodOn: AdvertFormat = {
  name: 'nodon',
  label: 'NodOn',
  kind: 'sensor',
  devices: [{ models: ['NIU'], readings: '`button`, `battery`' }],
  matches: { serviceData: [SERVICE] },
  decode: decodeNiu,
};

function decodeNiu(advert: AdvertData): Decoded | undefined {
  const data = dataOfService(advert, SERVICE);
  if (data?.length !== FRAME_BYTES || !COLOURS.includes(data.readUInt16BE(10))) return undefined;
  const payload = readings({
    button: PRESSES[data.readUInt8(15)],
    battery: percent(data.readUInt8(12) & 0x7f),
  });
  return {
    format: 'nodon',
    model: 'NIU',
    maker: 'NodOn',
    payload,
    isEvent: true,
    sequence: data.readUInt16BE(13),
  };
}
