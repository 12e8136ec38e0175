// KegLand's RAPT Pill: "RAPT" in place of a company id and after it, a version, six bytes, and big-endian values.
import { dataOfCompany, type AdvertData } from '../advert-data';
import type { Decoded } from '../decoder';
import type { AdvertFormat } from '../format';
import { acceleration, percent, readings, rounded } from '../readings';

/** "RA" and "PT". */
const COMPANY = 0x4152;
const MARK = 0x5054;
const FRAME_BYTES = 23;
const RAPT = { format: 'rapt', model: 'RAPT Pill', maker: 'KegLand' };

export const rapt: AdvertFormat = {
  name: RAPT.format,
  label: 'RAPT',
  kind: 'sensor',
  devices: [
    {
      description: 'Hydrometer',
      models: [RAPT.model],
      readings: '`specificGravity`, `temperature`, `accelerationX`, `Y`, `Z`, `battery`',
    },
  ],
  matches: { companies: [COMPANY] },
  decode: decodeRapt,
};

function decodeRapt(advert: AdvertData): Decoded | undefined {
  const data = dataOfCompany(advert, COMPANY);
  if (!data || data.length < 3 || data.readUInt16BE() !== MARK) return undefined;
  // Its other frames spell out its kind.
  if (data.length < FRAME_BYTES || (data[2] !== 1 && data[2] !== 2)) return RAPT;
  const payload = readings({
    specificGravity: rounded(data.readFloatBE(11) / 1000, 4),
    temperature: rounded(data.readUInt16BE(9) / 128 - 273.15, 2),
    ...acceleration(data, 15, 16_000),
    battery: percent(Math.round(data.readUInt16BE(21) / 256)),
  });
  return { ...RAPT, payload };
}
