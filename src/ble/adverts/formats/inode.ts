// iNode has no company id: in its place stand a byte of flags and the model. Values are little-endian.
import type { AdvertData } from '../advert-data';
import type { Decoded, Payload } from '../decoder';
import type { AdvertFormat } from '../format';
import { clampedPercent, readings, rounded } from '../readings';

const METER = 0x82;
const METER_BYTES = 11;
const CARE_BYTES = 22;
const BATTERY_LOW = 0x04;
/** Each mix of the flags that are in use. */
const FLAGS = [0x00, 0x10, 0x80, 0x90].flatMap((high) => [0, 2, 4, 6].map((low) => high | low));

type Read = (data: Buffer) => Payload;

const motion: Read = (data) => ({ moving: data.readInt16LE(4) < 0 });
const pressure: Read = (data) => ({ pressure: data.readUInt16LE(4) / 16 });
/** The temperature sensors that it is built with. The first two have thirteen bits. */
const thirteenBits = (data: Buffer): number => (data.readUInt16LE(6) << 19) >> 19;
const inRange = (degrees: number): number | undefined =>
  degrees >= -55 && degrees <= 125 ? degrees : undefined;
const whole: Read = (data) => ({ temperature: inRange(thirteenBits(data)) });
const sixteenths: Read = (data) => ({ temperature: inRange(thirteenBits(data) / 16) });
const barometer: Read = (data) => ({ temperature: rounded(42.5 + data.readInt16LE(6) / 480, 2) });
const climate: Read = (data) => ({
  temperature: rounded((175.72 * data.readUInt16LE(6)) / 0x4000 - 46.85, 2),
  humidity: clampedPercent((125 * data.readUInt16LE(8)) / 0x4000 - 6),
});

const CARE_SENSORS = new Map<number, readonly [suffix: string, ...parts: Read[]]>([
  [0x91, ['1', whole, motion]],
  [0x92, ['2', sixteenths, motion]],
  [0x93, ['3', climate, motion]],
  [0x94, ['4', whole, motion]],
  [0x95, ['5', whole, motion]],
  [0x96, ['6', whole, motion]],
  [0x9a, ['T', sixteenths]],
  [0x9b, ['HT', climate]],
  [0x9c, ['PT', barometer, pressure]],
  [0x9d, ['PHT', climate, pressure]],
]);
const IDS = new Set(
  [METER, ...CARE_SENSORS.keys()].flatMap((type) => FLAGS.map((flags) => (type << 8) | flags)),
);

export const iNode: AdvertFormat = {
  name: 'inode',
  label: 'iNode',
  kind: 'sensor',
  devices: [
    {
      models: ['Energy Meter'],
      readings: '`power` and `energy`, or `flowRate` and `gas` for any volume, or `count`; `battery`',
    },
    {
      models: [...CARE_SENSORS.values()].map(([suffix]) => `Care Sensor ${suffix}`),
      readings: '`temperature`, `battery`; by model `humidity`, `pressure`, `moving`',
    },
  ],
  matches: { companies: [...IDS] },
  decode: decodeINode,
};

function decodeINode({ manufacturerData }: AdvertData): Decoded | undefined {
  for (const { companyId, data } of manufacturerData) {
    if (!IDS.has(companyId)) continue;
    const [suffix, ...parts] = CARE_SENSORS.get(companyId >> 8) ?? [];
    // Others have values in place of a company id too, so the length must fit exactly.
    if (data.length !== (suffix ? CARE_BYTES : METER_BYTES)) continue;
    const values = suffix ? { battery: readBattery(data.readUInt8(1)) } : readMeter(data);
    for (const read of parts) Object.assign(values, read(data));
    const payload = readings({ ...values, batteryLow: (companyId & BATTERY_LOW) !== 0 });
    return {
      format: 'inode',
      model: suffix ? `Care Sensor ${suffix}` : 'Energy Meter',
      maker: 'iNode',
      payload,
    };
  }
  return undefined;
}

/** In the upper four bits: 1 is full, and from 2 each step is a tenth. */
function readBattery(byte: number): number | undefined {
  const level = byte >> 4;
  if (level === 0) return undefined;
  return level === 1 ? 100 : 10 * (Math.min(level, 11) - 1);
}

/** Pulses in the last minute and in all, then two bits of unit and fourteen of how many pulses make one. */
function readMeter(data: Buffer): Payload {
  const [recent, total, settings] = [data.readUInt16LE(0), data.readUInt32LE(2), data.readUInt16LE(6)];
  const [unit, pulses, battery] = [settings >> 14, settings & 0x3fff, readBattery(data.readUInt8(8))];
  if (unit > 1 || pulses === 0) return { count: total, battery };
  const [hourly, sum] = [(60 * recent) / pulses, rounded(total / pulses, 4)];
  return unit === 0
    ? { power: rounded(1000 * hourly, 1), energy: sum, battery }
    : { flowRate: rounded(hourly, 4), gas: sum, battery };
}
