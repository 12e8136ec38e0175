// Sensirion's gadgets: 0, a sample type, two bytes of id, and then values of two little-endian bytes each.
import { dataOfCompany, type AdvertData } from '../advert-data';
import type { Decoded, Payload, Sender } from '../decoder';
import type { AdvertFormat } from '../format';
import { clampedPercent, readings, rounded, shtHumidity, shtTemperature } from '../readings';

const COMPANY = 0x06d5;
const HEADER_BYTES = 4;
const MODEL_IN_NAME = /^(MyCO2|SHT4\d Gadget)$/;
/** For formaldehyde, at 25 °C and sea level. */
const MG_A_PPB = 0.001228;

type Slot = readonly [name: string, read: (ticks: number) => number | undefined];

const plain = (name: string, divisor = 1): Slot => [name, (ticks) => ticks / divisor];
const TEMPERATURE: Slot = ['temperature', shtTemperature];
const CLIMATE: readonly Slot[] = [TEMPERATURE, ['humidity', shtHumidity]];
const [CO2, VOC, NOX, PM25] = [plain('co2'), plain('vocIndex'), plain('noxIndex'), plain('pm25', 10)];
const OLD_PM25: Slot = ['pm25', (ticks) => rounded((1000 * ticks) / 0xffff, 1)];
const HCHO: Slot = ['formaldehyde', (ticks) => rounded((ticks / 5) * MG_A_PPB, 4)];

const SAMPLE_TYPES = new Map<number | undefined, readonly Slot[]>([
  [3, [...CLIMATE, VOC]],
  [4, CLIMATE],
  [6, [TEMPERATURE, ['humidity', (ticks) => clampedPercent((125 * ticks) / 0xffff - 6)]]],
  [8, [...CLIMATE, CO2]],
  [10, [...CLIMATE, CO2]],
  [12, [...CLIMATE, CO2, OLD_PM25]],
  [14, [...CLIMATE, HCHO]],
  [16, [...CLIMATE, VOC, OLD_PM25]],
  [20, [...CLIMATE, CO2, VOC, OLD_PM25, HCHO]],
  [22, [...CLIMATE, VOC, NOX]],
  [24, [...CLIMATE, VOC, NOX, PM25]],
  [26, [...CLIMATE, CO2, VOC, NOX, PM25]],
  [28, [...CLIMATE, CO2, PM25]],
  [30, [...CLIMATE, VOC, PM25]],
  [31, [...CLIMATE, CO2, VOC, PM25, HCHO]],
  [34, [plain('pm1', 10), PM25, plain('pm4', 10), plain('pm10', 10)]],
  [36, [CO2]],
]);

export const sensirion: AdvertFormat = {
  name: 'sensirion',
  label: 'Sensirion',
  kind: 'sensor',
  devices: [
    {
      description: "Gadgets, also those built with the maker's Arduino library",
      models: ['MyCO2', 'SHT40 Gadget', 'SHT41 Gadget', 'SHT45 Gadget'],
      readings: 'By model: `temperature`, `humidity`, `co2`, dust, `vocIndex`, `noxIndex`, `formaldehyde`',
    },
  ],
  matches: { companies: [COMPANY] },
  decode: decodeSensirion,
};

function decodeSensirion(advert: AdvertData, { name }: Sender): Decoded | undefined {
  const data = dataOfCompany(advert, COMPANY);
  const slots = data?.[0] === 0 && SAMPLE_TYPES.get(data[1]);
  if (!slots) return undefined;
  const values: Payload = {};
  for (const [index, [reading, read]] of slots.entries()) {
    const at = HEADER_BYTES + 2 * index;
    if (at + 2 <= data.length) values[reading] = read(data.readUInt16LE(at));
  }
  const model = MODEL_IN_NAME.exec(name ?? '')?.[0] ?? 'Sensirion gadget';
  return { format: 'sensirion', model, maker: 'Sensirion', payload: readings(values) };
}
