// Aranet: flags, a version and, if the owner has allowed it, little-endian values. All but the Aranet4 start with a type.
import { dataOfCompany, type AdvertData } from '../advert-data';
import type { Decoded, Payload } from '../decoder';
import type { AdvertFormat } from '../format';
import { hasBits, percent, readings, unless } from '../readings';

const COMPANY = 0x0702;
const INTEGRATIONS = 0x20;
/** Without values and with them. Only these tell an Aranet4's flags from another model's type. */
const ARANET4_LENGTHS = [7, 22];
const VALUES_END = 18;
/** A value from here on is the code for why there is none. */
const NO_VALUE = 0x8000;
const NO_TEMPERATURE = 0x4000;
const NO_RADON = 0x1f00;

const ARANET4 = { model: 'Aranet4', flagsAt: 0, read: readAranet4 };
const BY_TYPE = new Map<number | undefined, typeof ARANET4>([
  [1, { model: 'Aranet2', flagsAt: 1, read: readAranet2 }],
  [2, { model: 'Aranet Radiation', flagsAt: 1, read: readRadiation }],
  [3, { model: 'Aranet Radon', flagsAt: 1, read: readRadon }],
]);

export const aranet: AdvertFormat = {
  name: 'aranet',
  label: 'Aranet',
  kind: 'sensor',
  devices: [
    {
      description: 'With **Smart Home integrations** turned on in the app',
      models: ['Aranet4', 'Aranet2', 'Aranet Radiation', 'Aranet Radon Plus', 'Aranet Radon One'],
      readings:
        'By model: `co2`, `temperature`, `humidity`, `pressure`, `radon`, `doseRate`, `dose`, `battery`',
    },
  ],
  matches: { companies: [COMPANY] },
  decode: decodeAranet,
};

function decodeAranet(advert: AdvertData): Decoded | undefined {
  const data = dataOfCompany(advert, COMPANY);
  if (!data || data.length < 5) return undefined;
  const product = ARANET4_LENGTHS.includes(data.length) ? ARANET4 : (BY_TYPE.get(data[0]) ?? ARANET4);
  const known = { format: 'aranet', model: product.model, maker: 'Aranet' };
  if (!hasBits(data, product.flagsAt, INTEGRATIONS)) return { ...known, problem: 'integrations are off' };
  return data.length < VALUES_END ? known : { ...known, payload: readings(product.read(data)) };
}

function valueAt(data: Buffer, at: number, divisor: number, limit = NO_VALUE): number | undefined {
  const raw = data.readUInt16LE(at);
  return raw < limit ? raw / divisor : undefined;
}

function readTemperature(data: Buffer): number | undefined {
  const raw = data.readInt16LE(10);
  return Math.abs(raw) < NO_TEMPERATURE ? unless(-1, raw, 20) : undefined;
}

function readAranet4(data: Buffer): Payload {
  return {
    co2: valueAt(data, 8, 1),
    temperature: readTemperature(data),
    pressure: valueAt(data, 12, 10),
    humidity: percent(data.readUInt8(14)),
    battery: percent(data.readUInt8(15)),
  };
}

function readAranet2(data: Buffer): Payload {
  return {
    temperature: readTemperature(data),
    humidity: valueAt(data, 14, 10),
    battery: percent(data.readUInt8(17)),
  };
}

function readRadiation(data: Buffer): Payload {
  return {
    dose: data.readUInt32LE(6) / 1000,
    doseRate: valueAt(data, 14, 1000),
    battery: percent(data.readUInt8(17)),
  };
}

function readRadon(data: Buffer): Payload {
  const values = readAranet2(data);
  return {
    radon: valueAt(data, 8, 1, NO_RADON),
    pressure: valueAt(data, 12, 10),
    // The Radon One has no sensor for the climate, and sends zeros.
    ...(values.humidity === 0 ? { battery: values.battery } : values),
  };
}
