// Its adverts lack the battery, which only a connection gives. Layouts as the miflora library reads them.
import { exchanges } from '../model/frames';
import type { Readings } from '../model/steps';
import { offers } from './common/device-model';
import { intervalOption } from './common/options';
import { defineProfile } from './common/profile';
import { atMost, known, paddedText } from './common/units';

const SERVICE = '1204';
const [MODE, VALUES, STATE] = ['1a00', '1a01', '1a02'];
const LIVE_MODE = Buffer.of(0xa0, 0x1f);

function values(data: Buffer): Readings {
  const moisture = data.readUInt8(7);
  // Outside its live mode it gives zeros, or a fixed pattern that starts with aa bb cc.
  if (moisture > 100 || data.every((byte) => byte === 0)) throw new Error('the sensor gave no measurement');
  return {
    temperature: data.readInt16LE(0) / 10,
    illuminance: data.readUInt32LE(3),
    moisture,
    conductivity: data.readUInt16LE(8),
  };
}

export const flowerCare = defineProfile({
  name: 'flower-care',
  label: 'Flower Care',
  description: 'Reads its soil, light and battery every 30 minutes.',
  models: [
    {
      model: 'HHCCJCY01',
      maker: 'Xiaomi',
      broadcasts: true,
      advert: { name: /^Flower (care|mate)$/i },
      matchesServices: offers(SERVICE, MODE, VALUES, STATE),
    },
  ],
  uuidNames: {
    [SERVICE]: 'Plant Sensor',
    [MODE]: 'Mode',
    [VALUES]: 'Live Values',
    [STATE]: 'Battery and Firmware',
  },
  readings: ['temperature', 'illuminance', 'moisture', 'conductivity', 'battery', 'firmware'],
  options: { intervalMs: intervalOption(30 * 60_000) },
  build: ({ intervalMs }) => ({
    steps: [
      { type: 'read_once', uuid: STATE, decode: (data) => ({ firmware: paddedText(data.subarray(2)) }) },
      {
        type: 'request',
        writeTo: { uuid: MODE },
        uuid: VALUES,
        readsAnswer: true,
        intervalMs,
        createExchange: exchanges(LIVE_MODE),
        decode: values,
      },
      {
        type: 'read_periodic',
        uuid: STATE,
        intervalMs,
        decode: (data) => known({ battery: atMost(data.readUInt8(0), 100) }),
      },
    ],
  }),
});
