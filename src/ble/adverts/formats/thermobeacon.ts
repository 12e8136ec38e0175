// ThermoBeacon, sold as Brifit, Oria and others: the company id is the product, and the address comes before the values.
import { readAddress } from '../../address';
import type { AdvertData } from '../advert-data';
import type { Decoded, Payload, Sender } from '../decoder';
import type { AdvertFormat } from '../format';
import { percent, readings } from '../readings';

const SERVICE = 'fff0';
const PRODUCTS = [0x10, 0x11, 0x14, 0x15, 0x18, 0x1b, 0x30];
const VALUES_BYTES = 18;
// Every other frame is this long, and holds the highest and lowest temperatures so far.
const EXTREMES_BYTES = 20;
const MOST_HUMIDITY_IN_FOG = 110;
const T201 = 0xaa55;
const T201_BYTES = 15;
const THERMOBEACON = { format: 'thermobeacon', model: 'ThermoBeacon' };

/** Points on the discharge curve of its coin cell, as millivolts and per cent. */
const DISCHARGE = [
  [2450, 20],
  [2500, 40],
  [2600, 60],
  [3000, 100],
] as const;

export const thermoBeacon: AdvertFormat = {
  name: THERMOBEACON.format,
  label: 'ThermoBeacon',
  kind: 'sensor',
  devices: [
    {
      description: 'Hygrometers under many brands',
      models: ['ThermoBeacon', 'T201', 'T301'],
      readings:
        '`temperature`, `humidity`, `voltage`, `battery` (estimated from the voltage, except on the T201 and T301)',
    },
  ],
  matches: { companies: [T201, ...PRODUCTS] },
  decode: decodeThermoBeacon,
};

function decodeThermoBeacon(advert: AdvertData, { address }: Sender): Decoded | undefined {
  for (const { companyId, data } of advert.manufacturerData) {
    if (companyId === T201 && data.length >= T201_BYTES) {
      return { ...THERMOBEACON, model: data[1] === 5 ? 'T301' : 'T201', payload: readings(readT201(data)) };
    }
    if ((data.length !== VALUES_BYTES && data.length !== EXTREMES_BYTES) || !PRODUCTS.includes(companyId))
      continue;
    // These ids belong to other companies, so a second sign is needed.
    if (!advert.serviceUuids.includes(SERVICE) && readAddress(data, 2) !== address) continue;
    return data.length === VALUES_BYTES ? { ...THERMOBEACON, payload: readValues(data) } : THERMOBEACON;
  }
  return undefined;
}

function readValues(data: Buffer): Payload | undefined {
  const millivolts = data.readUInt16LE(8);
  const temperature = data.readInt16LE(10) / 16;
  const humidity = percent(data.readUInt16LE(12) / 16);
  // Now and then it sends rubbish, which is far out of range. In fog only the humidity is, and by little.
  if (temperature > 100 || data.readUInt16LE(12) / 16 > MOST_HUMIDITY_IN_FOG) return undefined;
  return readings({ temperature, humidity, battery: batteryAt(millivolts), voltage: millivolts / 1000 });
}

function readT201(data: Buffer): Payload {
  return {
    temperature: data.readInt16BE(10) / 100,
    humidity: percent(data.readUInt16BE(12) / 100),
    battery: percent(data.readUInt8(14)),
    voltage: data.readUInt16BE(8) / 100,
  };
}

function batteryAt(millivolts: number): number {
  const above = DISCHARGE.findIndex(([point]) => point > millivolts);
  const [low, high] = [DISCHARGE[above - 1], DISCHARGE[above]];
  if (!high) return 100;
  if (!low) return 0;
  return Math.round(low[1] + ((millivolts - low[0]) * (high[1] - low[1])) / (high[0] - low[0]));
}
