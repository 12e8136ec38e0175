// Blue Maestro: a model, the battery, two numbers about its log, and then big-endian tenths.
import { dataOfCompany, type AdvertData } from '../advert-data';
import type { Decoded, Payload } from '../decoder';
import type { AdvertFormat } from '../format';
import { percent, readings } from '../readings';

const COMPANY = 0x0133;
const PEBBLE_BYTES = 18;

const tenths = (data: Buffer, at: number): number => data.readInt16BE(at) / 10;
const readT = (data: Buffer): Payload => ({
  temperature: tenths(data, 6),
  battery: percent(data.readUInt8(1)),
});
const readTh = (data: Buffer): Payload => ({ ...readT(data), humidity: percent(tenths(data, 8)) });
const THD = {
  model: 'Tempo Disc THD',
  bytes: 12,
  read: (data: Buffer): Payload => ({ ...readTh(data), dewPoint: tenths(data, 10) }),
};

const PRODUCTS = new Map<number | undefined, typeof THD>([
  [0x01, { model: 'Pebble', bytes: PEBBLE_BYTES, read: readPebble }],
  [0x0d, { model: 'Tempo Disc T', bytes: 8, read: readT }],
  [0x16, THD],
  [0x17, THD],
  [
    0x1b,
    {
      model: 'Tempo Disc THPD',
      bytes: 12,
      read: (data) => ({ ...readTh(data), pressure: tenths(data, 10) }),
    },
  ],
]);

export const blueMaestro: AdvertFormat = {
  name: 'bluemaestro',
  label: 'Blue Maestro',
  kind: 'sensor',
  devices: [
    {
      models: [...new Set([...PRODUCTS.values()].map(({ model }) => model))],
      readings: '`temperature`; by model `humidity`, `dewPoint`, `pressure`, `battery`',
    },
  ],
  matches: { companies: [COMPANY] },
  decode: decodeBlueMaestro,
};

function decodeBlueMaestro(advert: AdvertData): Decoded | undefined {
  const data = dataOfCompany(advert, COMPANY);
  const product = PRODUCTS.get(data?.[0]);
  if (!data || !product || data.length < product.bytes) return undefined;
  // A disc's longer scan response starts with its highest temperature, which from 25.6 °C looks like a Pebble's type.
  if (product.read === readPebble && data.length !== PEBBLE_BYTES) return undefined;
  return {
    format: 'bluemaestro',
    model: product.model,
    maker: 'Blue Maestro',
    payload: readings(product.read(data)),
  };
}

/** Little-endian, with the present temperature between the lowest and the highest. */
function readPebble(data: Buffer): Payload {
  return {
    temperature: data.readInt16LE(3) / 10,
    humidity: percent(data.readUInt8(7)),
    pressure: data.readUInt16LE(8),
  };
}
