// Govee: many layouts of manufacturer data, told apart by name, service, company id and length.
import type { AdvertData } from '../advert-data';
import type { Decoded, Sender } from '../decoder';
import type { AdvertFormat } from '../format';
import { readings } from '../readings';
import { readGoveeEvent } from './govee-events';
import { GOVEE_LAYOUTS, type GoveeLayout } from './govee-layouts';

const MODEL_IN_NAME = /^(?:Govee_H|GVH?|[HB])(5[01]\d\d)/;
const ALL_LAYOUTS = [...GOVEE_LAYOUTS.values()].flat();
const LISTED = new Set(ALL_LAYOUTS.flatMap(({ models }) => models));
const GOVEE = { format: 'govee', maker: 'Govee' };
const EVENT_COMPANY = 0xef88;
// Some firmware gives its section a length that takes in the iBeacon after it.
const GLUED_BEACON = Buffer.from('\x4c\x00\x02\x15INTELLI_ROCKS', 'latin1');
const BEACON_BYTES = 25;

export const govee: AdvertFormat = {
  name: GOVEE.format,
  label: 'Govee',
  kind: 'sensor',
  devices: [
    {
      models:
        'H5051 H5052 H5071 H5072 H5074 H5075 H5100 H5101 H5102 H5103 H5104 H5105 H5108 H5110 H5112 H5129 H5174 H5177 H5178 H5179'.split(
          ' ',
        ),
      readings:
        "`temperature`, `humidity`, `battery`; the H5178's outdoor unit and the H5112's second probe end in `_2`",
    },
    { models: ['H5106', 'H5140'], readings: '`temperature`, `humidity`, and `pm25` or `co2`' },
    {
      description: 'Meat thermometers',
      models: ['H5055', 'H5181', 'H5182', 'H5183', 'H5184', 'H5185', 'H5191', 'H5198'],
      readings: 'A `temperature` for each probe that is plugged in',
    },
    {
      models: ['H5121', 'H5122', 'H5123', 'H5124', 'H5125', 'H5126', 'H5127', 'H5130'],
      readings: '`button`, `motion`, `opening`, `vibration` or `occupancy`',
    },
  ],
  matches: {
    companies: [EVENT_COMPANY, ...ALL_LAYOUTS.flatMap(({ companies }) => companies)],
    serviceUuids: [...LISTED].map(swapBytes),
    name: MODEL_IN_NAME,
  },
  decode: decodeGovee,
};

function decodeGovee(advert: AdvertData, sender: Sender): Decoded | undefined {
  for (const section of advert.manufacturerData) {
    const { companyId } = section;
    const data = withoutBeacon(section.data);
    if (companyId === EVENT_COMPANY) {
      const event = readGoveeEvent(data);
      if (event) return { ...GOVEE, ...event };
    }
    const layouts = GOVEE_LAYOUTS.get(data.length);
    if (!layouts) continue;
    const number = modelNumber(advert, sender, layouts);
    const layout = layouts.find((each) => fits(each, number, companyId, data));
    if (!layout) continue;
    return { ...GOVEE, model: number ? `H${number}` : nameOf(layout), payload: readings(layout.read(data)) };
  }
  return undefined;
}

function withoutBeacon(data: Buffer): Buffer {
  const start = data.length - BEACON_BYTES;
  return start > 0 && data.indexOf(GLUED_BEACON) === start ? data.subarray(0, start) : data;
}

/** From its name or, for a meat thermometer, from a service that is its number with the bytes swapped. */
function modelNumber(
  advert: AdvertData,
  { name }: Sender,
  layouts: readonly GoveeLayout[],
): string | undefined {
  const named = name === null ? undefined : MODEL_IN_NAME.exec(name)?.[1];
  if (named) return named;
  return advert.serviceUuids
    .map(swapBytes)
    .find((number) => layouts.some(({ models }) => models.includes(number)));
}

function swapBytes(hex: string): string {
  return hex.slice(2) + hex.slice(0, 2);
}

function fits(layout: GoveeLayout, number: string | undefined, companyId: number, data: Buffer): boolean {
  if (number !== undefined && LISTED.has(number)) return layout.models.includes(number);
  // Hobby firmware uses company 1 as well, so the start of the frame must be Govee's too.
  return (
    layout.companies.includes(companyId) &&
    (companyId !== 1 || number !== undefined || data.readUInt16BE() === 0x0101)
  );
}

/** Where several models share a layout, only a name tells which this is. */
function nameOf({ models }: GoveeLayout): string {
  return models.length === 1 ? `H${models.join()}` : 'Govee thermometer';
}
