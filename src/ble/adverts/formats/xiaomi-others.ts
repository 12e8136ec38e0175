// Xiaomi's products that do not send MiBeacon: a plant sensor on Tuya's platform, and the older scales.
import { dataOfService, type AdvertData } from '../advert-data';
import type { Decoded, Payload } from '../decoder';
import type { AdvertFormat } from '../format';
import { percent, readings, rounded } from '../readings';

const KG_A_POUND = 0.45359237;
const IN_POUNDS = 0x01;
const HAS_IMPEDANCE = 0x02;
const SETTLED = 0x20;
const STEPPED_OFF = 0x80;

// Others use these services too, so the length must fit exactly.
const PRODUCTS = [
  { service: 'fd50', bytes: 9, model: 'HHCCJCY10', read: readPlant },
  { service: '181d', bytes: 10, model: 'Mi Smart Scale', read: readScale },
  { service: '181b', bytes: 13, model: 'Mi Body Composition Scale', read: readBodyScale },
];

export const xiaomiOthers: AdvertFormat = {
  name: 'xiaomi',
  label: 'Xiaomi, other formats',
  kind: 'sensor',
  // Others use these services too, so any surer format goes first.
  priority: -2,
  devices: [
    {
      description: 'Pink Flower Care',
      models: ['HHCCJCY10'],
      readings: '`moisture`, `temperature`, `illuminance`, `conductivity`, `battery`',
    },
    {
      models: ['Mi Smart Scale', 'Mi Body Composition Scale'],
      readings: '`mass` once it has settled, and `impedance` where that is measured',
    },
  ],
  matches: { serviceData: PRODUCTS.map(({ service }) => service) },
  decode: decodeOtherXiaomi,
};

function decodeOtherXiaomi(advert: AdvertData): Decoded | undefined {
  for (const { service, bytes, model, read } of PRODUCTS) {
    const data = dataOfService(advert, service);
    if (data?.length === bytes)
      return { format: 'xiaomi', model, maker: 'Xiaomi', payload: readings(read(data)) };
  }
  return undefined;
}

function readPlant(data: Buffer): Payload {
  return {
    moisture: percent(data.readUInt8(0)),
    temperature: data.readInt16BE(1) / 10,
    illuminance: data.readUIntBE(3, 3),
    battery: percent(data.readUInt8(6)),
    conductivity: data.readUInt16BE(7),
  };
}

function readScale(data: Buffer): Payload {
  return { mass: massAt(data, 1, data.readUInt8(0)) };
}

function readBodyScale(data: Buffer): Payload {
  const state = data.readUInt8(1);
  const mass = massAt(data, 11, state);
  return { mass, impedance: mass !== undefined && state & HAS_IMPEDANCE ? data.readUInt16LE(9) : undefined };
}

/** A scale also sends each step on the way to a weight, and its last weight long after the person has left. */
function massAt(data: Buffer, at: number, state: number): number | undefined {
  const steps = data.readUInt16LE(at);
  if (steps === 0 || (state & (SETTLED | STEPPED_OFF)) !== SETTLED) return undefined;
  // A step is 5 g, also on a scale that shows catties, or else a hundredth of a pound.
  return data.readUInt8(0) & IN_POUNDS ? rounded((steps / 100) * KG_A_POUND, 2) : steps / 200;
}
