// Victron's Instant Readout: a product, a record type, a counter, the key's first byte, and a record under AES-CTR.
import { createCipheriv } from 'node:crypto';
import { dataOfCompany, type AdvertData } from '../advert-data';
import type { Decoded, Sender } from '../decoder';
import { KEY_BYTES } from '../encryption';
import type { AdvertFormat } from '../format';
import { readings } from '../readings';
import { readRecord, VICTRON_RECORDS } from './victron-records';

const COMPANY = 0x02e1;
const PRODUCT_ADVERT = 0x10;
const HEADER_BYTES = 8;
/** No record is longer than one block. */
const BLOCK_BYTES = 16;

/** Product lines by their ids. Any other goes by its kind of record. */
const PRODUCTS: readonly (readonly [first: number, last: number, model: string])[] = [
  [0xa380, 0xa380, 'BMV-710 Smart'],
  [0xa381, 0xa381, 'BMV-712 Smart'],
  [0xa383, 0xa383, 'BMV-712 Smart'],
  [0xa389, 0xa38e, 'SmartShunt'],
  [0xc030, 0xc032, 'SmartShunt'],
  [0xc035, 0xc038, 'SmartShunt'],
  [0xa3a4, 0xa3a5, 'Smart Battery Sense'],
  [0xa300, 0xa33c, 'Blue Smart Charger'],
];

export const victron: AdvertFormat = {
  name: 'victron',
  label: 'Victron Instant Readout',
  kind: 'sensor',
  devices: [
    {
      description: 'With [its key](#keys)',
      models: [
        ...[
          'SmartSolar MPPT',
          'BlueSolar MPPT',
          ...new Set(PRODUCTS.map(([, , model]) => model)),
          'Phoenix Inverter',
        ],
        ...[
          'Orion Smart',
          'Orion XS',
          'Smart Lithium',
          'Smart BatteryProtect',
          'Lynx Smart BMS',
          'Inverter RS',
          'Multi RS',
          'MultiPlus-II',
        ],
      ],
      readings: '[By kind of device](#victron)',
    },
  ],
  matches: { companies: [COMPANY] },
  decode: decodeVictron,
};

function decodeVictron(advert: AdvertData, { key }: Sender): Decoded | undefined {
  const data = dataOfCompany(advert, COMPANY);
  if (data?.[0] !== PRODUCT_ADVERT || data.length <= HEADER_BYTES) return undefined;
  const id = data.readUInt16LE(2);
  const record = VICTRON_RECORDS.get(data.readUInt8(4));
  const product = PRODUCTS.find(([first, last]) => id >= first && id <= last)?.[2];
  const known = {
    format: 'victron',
    model: product ?? record?.model ?? 'Victron device',
    maker: 'Victron Energy',
  };
  if (!record) return known;
  if (!key) return { ...known, problem: 'needs key' };
  // There is no tag, so this byte is the only check.
  if (key.length !== KEY_BYTES || key[0] !== data[7]) return { ...known, problem: 'wrong key' };
  const counter = Buffer.concat([data.subarray(5, 7)], BLOCK_BYTES);
  const plain = createCipheriv('aes-128-ctr', key, counter).update(
    data.subarray(HEADER_BYTES, HEADER_BYTES + BLOCK_BYTES),
  );
  const values = readRecord(record, plain);
  // It sends a battery monitor's record, in which only these two mean anything.
  const payload =
    product === 'Smart Battery Sense' ? { voltage: values.voltage, temperature: values.temperature } : values;
  return { ...known, payload: readings(payload), authentic: true };
}
