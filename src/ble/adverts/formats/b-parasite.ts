// The b-parasite soil sensor's own format: a version with flags, a counter, big-endian values and the address.
import { dataOfService, type AdvertData } from '../advert-data';
import type { Decoded } from '../decoder';
import type { AdvertFormat } from '../format';
import { hasBits, readings } from '../readings';

const SERVICE = '181a';
const FRAME_BYTES = 16;
const HAS_LIGHT = 0x01;
// Version 1 has thousandths in 16 bits, so frost wraps round. From here on, which is -20 °C, it is taken for frost.
const FIRST_FROST = 0x10000 - 20_000;

export const bParasite: AdvertFormat = {
  name: 'bparasite',
  label: 'b-parasite',
  kind: 'sensor',
  devices: [
    {
      description: 'Soil sensor',
      models: ['b-parasite'],
      readings: '`moisture`, `temperature`, `humidity`, `voltage`, and `illuminance` where fitted',
    },
  ],
  matches: { serviceData: [SERVICE] },
  decode: decodeParasite,
};

function decodeParasite(advert: AdvertData): Decoded | undefined {
  const data = dataOfService(advert, SERVICE);
  const version = (data?.[0] ?? 0) >> 4;
  if (!data || data.length < FRAME_BYTES || (version !== 1 && version !== 2)) return undefined;
  const share = (at: number): number => Math.round((data.readUInt16BE(at) / 0x10000) * 1e6) / 1e4;
  const raw = data.readUInt16BE(4);
  const payload = readings({
    moisture: share(8),
    temperature: version === 2 ? data.readInt16BE(4) / 100 : (raw < FIRST_FROST ? raw : raw - 0x10000) / 1000,
    humidity: share(6),
    voltage: data.readUInt16BE(2) / 1000,
    illuminance:
      hasBits(data, 0, HAS_LIGHT) && data.length >= FRAME_BYTES + 2
        ? data.readUInt16BE(FRAME_BYTES)
        : undefined,
  });
  return { format: 'bparasite', model: 'b-parasite', payload };
}
