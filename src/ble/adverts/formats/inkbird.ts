// Inkbird has no company id: its name gives the model, and the manufacturer data holds values from its first byte.
import { wholeManufacturerData, type AdvertData } from '../advert-data';
import type { Decoded, Payload, Sender } from '../decoder';
import { fromFahrenheit, numbered, percent, readings, unless } from '../readings';

interface Layout {
  readonly name: RegExp;
  readonly lengths: readonly number[];
  readonly model: (name: string, data: Buffer) => string;
  readonly read: (data: Buffer) => Payload;
}

const FIRST_PROBE = 10;
const probeCount = (data: Buffer): number => (data.length - FIRST_PROBE) / 2;

const LAYOUTS: readonly Layout[] = [
  { name: /^sps$/i, lengths: [9], model: () => 'IBS-TH', read: (data) => readClimate(data, 0, 7, 100) },
  { name: /^tps$/i, lengths: [9], model: () => 'IBS-TH2/P01B', read: (data) => readClimate(data, 0, 7, 100) },
  {
    name: /^(ITH-\d\d-B|IBS-P02B)$/i,
    lengths: [18],
    model: (name) => name.toUpperCase(),
    read: (data) => readClimate(data, 6, 10, 10),
  },
  { name: /^Ink@IAM-T2$/i, lengths: [17], model: () => 'IAM-T2', read: readAirQuality },
  {
    name: /[ix]BBQ/i,
    lengths: [12, 14, 18, 22],
    model: (_, data) => `iBBQ-${probeCount(data)}`,
    read: readProbes,
  },
];

export function decodeInkbird(advert: AdvertData, { name }: Sender): Decoded | undefined {
  if (name === null) return undefined;
  const layout = LAYOUTS.find((each) => each.name.test(name));
  const data = layout && wholeManufacturerData(advert).find(({ length }) => layout.lengths.includes(length));
  if (!data) return undefined;
  return {
    format: 'inkbird',
    model: layout.model(name, data),
    maker: 'Inkbird',
    payload: readings(layout.read(data)),
  };
}

function readClimate(data: Buffer, at: number, batteryAt: number, divisor: number): Payload {
  const humidity = percent(data.readUInt16LE(at + 2) / divisor);
  const battery = percent(data.readUInt8(batteryAt));
  // Now and then these send a frame of rubbish, in which the temperature is wrong too.
  if (humidity === undefined || battery === undefined) return {};
  // A model without a humidity sensor sends 0.
  return { temperature: data.readInt16LE(at) / divisor, humidity: unless(0, humidity), battery };
}

function readAirQuality(data: Buffer): Payload {
  const degrees = data.readInt16BE(10) / 10;
  const humidity = percent(data.readUInt16BE(12) / 10);
  if (humidity === undefined) return {};
  const showsFahrenheit = (data.readUInt8(9) & 0x02) !== 0;
  return {
    temperature: showsFahrenheit ? fromFahrenheit(degrees) : degrees,
    humidity,
    co2: data.readUInt16BE(14),
  };
}

function readProbes(data: Buffer): Payload {
  const values: Payload = {};
  for (let probe = 0; probe < probeCount(data); probe++) {
    const tenths = data.readInt16LE(FIRST_PROBE + 2 * probe);
    // An empty socket reads FFFF or, on some models, FFF6.
    if (tenths !== -1 && tenths !== -10) values[numbered('temperature', probe + 1)] = tenths / 10;
  }
  return values;
}
