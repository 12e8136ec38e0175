// Service data under the UUID of one of the Bluetooth SIG's characteristics, laid out as that is.
import type { AdvertData } from '../advert-data';
import type { Decoded, Payload, Sender } from '../decoder';
import type { AdvertFormat } from '../format';
import { percent, readingsInTurns, unless } from '../readings';

type Characteristic = readonly [name: string, bytes: number, read: (value: Buffer) => number | undefined];

const BATTERY: Characteristic = ['battery', 1, (value) => percent(value.readUInt8())];
const CHARACTERISTICS = new Map<string, Characteristic>([
  // The battery's service, which many use in place of its characteristic.
  ['180f', BATTERY],
  ['2a19', BATTERY],
  ['2a6d', ['pressure', 4, (value) => value.readUInt32LE() / 1000]],
  // "Unknown" is 8000, and for some makers 7FFF.
  [
    '2a6e',
    [
      'temperature',
      2,
      (value) => (Math.abs(value.readInt16LE()) < 0x7fff ? value.readInt16LE() / 100 : undefined),
    ],
  ],
  ['2a6f', ['humidity', 2, (value) => percent(value.readUInt16LE() / 100)]],
  ['2afb', ['illuminance', 3, (value) => unless(0xffffff, value.readUIntLE(0, 3), 100)]],
  ['2b18', ['voltage', 2, (value) => unless(0xffff, value.readUInt16LE(), 64)]],
  ['2b8c', ['co2', 2, (value) => unless(0xffff, value.readUInt16LE())]],
]);

export const standard: AdvertFormat = {
  name: 'standard',
  label: 'Standard service data',
  kind: 'sensor',
  isFallback: true,
  devices: [
    {
      description: "Anything that sends the Bluetooth SIG's battery or environment values as service data",
      readings: '`battery`, `temperature`, `humidity`, `pressure`, `illuminance`, `co2`, `voltage`',
    },
  ],
  matches: { serviceData: [...CHARACTERISTICS.keys()] },
  decode: decodeStandard,
};

/** Makers put other things under these UUIDs too, so the length must fit exactly. */
export function readStandardValues({ serviceData }: AdvertData): Payload {
  const values: Payload = {};
  for (const { uuid, data } of serviceData) {
    const [name, bytes, read] = CHARACTERISTICS.get(uuid) ?? [];
    if (name && data.length === bytes) values[name] = read?.(data);
  }
  return values;
}

function decodeStandard(advert: AdvertData, { key }: Sender): Decoded | undefined {
  const { payload, frame } = readingsInTurns(readStandardValues(advert));
  if (!payload) return undefined;
  if (Object.keys(payload).some((name) => name !== 'battery'))
    return { format: 'standard', model: 'Environment sensor', payload, frame };
  // Anything may have a battery, so it tells no model, nor that a device with a key has stopped encrypting.
  return key ? undefined : { format: 'standard', payload, frame };
}
