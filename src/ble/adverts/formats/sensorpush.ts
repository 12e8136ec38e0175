// SensorPush has no company id: its service tells the generation, and the manufacturer data holds packed values.
import { newestFirst, wholeSection, type AdvertData } from '../advert-data';
import type { Decoded, Payload } from '../decoder';
import type { AdvertFormat } from '../format';
import { clampedPercent, readings, rounded } from '../readings';

const HT1_SERVICE = 'ef09000011d642ba93b89dd7ec090aa9';
const SERVICE = 'ef09000011d642ba93b89dd7ec090ab0';
const SENSORPUSH = { format: 'sensorpush', maker: 'SensorPush' };

/** The values are the digits of one number, each in a base of its own. */
type Digit = readonly [name: string, lowest: number, highest: number, step: number];
const HUMIDITY: Digit = ['humidity', 0, 100, 0.0025];

/** By the first byte, whose lowest two bits are 0 on the page that has the values. */
const PRODUCTS = new Map<number | undefined, { model: string; bytes: number; digits: readonly Digit[] }>([
  [
    0x00,
    {
      model: 'HTP.xw',
      bytes: 7,
      digits: [['temperature', -40, 140, 0.0025], HUMIDITY, ['pressure', 300, 1250, 0.01]],
    },
  ],
  [0x04, { model: 'HT.w', bytes: 5, digits: [['temperature', -40, 125, 0.0025], HUMIDITY] }],
  [0x08, { model: 'TC.x', bytes: 3, digits: [['temperature', -200, 1800, 0.0625]] }],
]);

export const sensorPush: AdvertFormat = {
  name: SENSORPUSH.format,
  label: 'SensorPush',
  kind: 'sensor',
  // Values stand in place of the company id, which can then be anyone's.
  priority: 3,
  devices: [
    {
      models: ['HT1', 'HT.w', 'HTP.xw', 'TC.x'],
      readings: '`temperature`; by model `humidity` and `pressure`',
    },
  ],
  matches: { serviceUuids: [HT1_SERVICE, SERVICE] },
  decode: decodeSensorPush,
};

function decodeSensorPush(advert: AdvertData): Decoded | undefined {
  const isHt1 = advert.serviceUuids.includes(HT1_SERVICE);
  if (!isHt1 && !advert.serviceUuids.includes(SERVICE)) return undefined;
  for (const section of newestFirst(advert)) {
    const data = wholeSection(section);
    const decoded = isHt1 ? readHt1(data) : readPacked(data);
    if (decoded) return decoded;
  }
  return undefined;
}

/** Twelve bits of humidity, fourteen of temperature, and five of the type. */
function readHt1(data: Buffer): Decoded | undefined {
  const bits = data.length >= 4 ? data.readUInt32LE() : 0;
  if (((bits >> 26) & 0x1f) !== 1) return undefined;
  const payload = readings({
    temperature: rounded((175.72 * ((bits >> 12) & 0x3fff)) / 0x4000 - 46.85, 2),
    humidity: clampedPercent((125 * (bits & 0xfff)) / 0x1000 - 6),
  });
  return { ...SENSORPUSH, model: 'HT1', payload };
}

function readPacked(data: Buffer): Decoded | undefined {
  const product = PRODUCTS.get(data[0]);
  if (!product || data.length < product.bytes) return undefined;
  const payload: Payload = {};
  let rest = data.readUIntLE(1, Math.min(data.length - 1, 6));
  for (const [name, lowest, highest, step] of product.digits) {
    const base = Math.round((highest - lowest) / step) + 1;
    payload[name] = rounded(lowest + (rest % base) * step, 2);
    rest = Math.floor(rest / base);
  }
  return { ...SENSORPUSH, model: product.model, payload };
}
