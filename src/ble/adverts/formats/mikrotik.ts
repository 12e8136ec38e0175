// MikroTik's tags: a version, flags, a salt, and little-endian values with eight bits after the point.
import { dataOfCompany, type AdvertData } from '../advert-data';
import type { Decoded } from '../decoder';
import type { AdvertFormat } from '../format';
import { acceleration, hasBits, percent, readings, unless } from '../readings';

const COMPANY = 0x094f;
const VERSION = 1;
const FRAME_BYTES = 18;
const ENCRYPTED = 0x01;
const REED_SWITCH = 0x01;
const NO_SENSOR = -0x8000;
const MIKROTIK = { format: 'mikrotik', model: 'TG-BT5', maker: 'MikroTik' };

export const mikroTik: AdvertFormat = {
  name: MIKROTIK.format,
  label: 'MikroTik',
  kind: 'sensor',
  devices: [
    {
      description: 'With encryption off',
      models: ['TG-BT5-IN', 'TG-BT5-OUT'],
      readings: '`accelerationX`, `Y`, `Z`, `magnet`, `battery`; the outdoor tag adds `temperature`',
    },
  ],
  matches: { companies: [COMPANY] },
  decode: decodeMikroTik,
};

function decodeMikroTik(advert: AdvertData): Decoded | undefined {
  const data = dataOfCompany(advert, COMPANY);
  if (data?.[0] !== VERSION || data.length < FRAME_BYTES) return undefined;
  if (hasBits(data, 1, ENCRYPTED)) return MIKROTIK;
  const payload = readings({
    ...acceleration(data, 4, 256, 'LE'),
    temperature: unless(NO_SENSOR, data.readInt16LE(10), 256),
    magnet: hasBits(data, 16, REED_SWITCH),
    battery: percent(data.readUInt8(17)),
  });
  return { ...MIKROTIK, payload };
}
