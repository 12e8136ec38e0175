// EnOcean: a counter, then a switch's state or a sensor's items, and a signature, which is not checked.
import { readAddress } from '../../address';
import { dataOfCompany, type AdvertData } from '../advert-data';
import type { Decoded, Payload, Sender } from '../decoder';
import type { AdvertFormat } from '../format';
import { percent, readings } from '../readings';

const COMPANY = 0x03da;
const COUNTER_BYTES = 4;
const SIGNATURE_BYTES = 4;
const SWITCH_BYTES = 9;
const ADDRESS_BYTES = 6;
const PRESSED = 0x01;
/** From here on an item is a command, not a value. */
const FIRST_COMMAND = 0x30;
const ENOCEAN = { format: 'enocean', maker: 'EnOcean' };

type Item = readonly [bytes: number, read: (value: Buffer) => Payload];

// The ends of each range stand for "invalid" and "out of range".
const signed = (name: string, divisor: number): Item => [
  2,
  (value) => ({ [name]: Math.abs(value.readInt16LE()) < 0x7fff ? value.readInt16LE() / divisor : undefined }),
];
const halves = (name: string): Item => [1, (value) => ({ [name]: percent(value.readUInt8() / 2) })];
const lux = (name: string): Item => [
  2,
  (value) => ({ [name]: value.readUInt16LE() < 0xfffe ? value.readUInt16LE() : undefined }),
];
/** 1 and 2 are the two states. */
const either = (name: string, whenTrue: number): Item => [
  1,
  ([code]) => (code === 1 || code === 2 ? { [name]: code === whenTrue } : {}),
];

const ITEMS = new Map<number, Item>([
  [0x00, signed('temperature', 100)],
  [0x01, signed('voltage', 2000)],
  [0x02, halves('battery')],
  // At the solar cell, where 5 is at the light sensor.
  [0x04, lux('illuminance_2')],
  [0x05, lux('illuminance')],
  [0x06, halves('humidity')],
  [0x07, signed('pressure', 1)],
  [0x0a, [4, readAcceleration]],
  [0x20, either('motion', 2)],
  [0x23, either('opening', 1)],
]);

export const enOcean: AdvertFormat = {
  name: ENOCEAN.format,
  label: 'EnOcean',
  kind: 'sensor',
  devices: [
    {
      description: 'Switches',
      models: ['PTM 215B'],
      readings: '`button` to `button_4`, as `press` and `release`',
    },
    {
      description: 'Multisensors and motion detectors',
      readings:
        'By model: climate, `illuminance` (`_2` at the solar cell), `motion`, `opening`, acceleration, `battery` or `voltage`',
    },
  ],
  matches: { companies: [COMPANY] },
  decode: decodeEnOcean,
};

function decodeEnOcean(advert: AdvertData, { address }: Sender): Decoded | undefined {
  const data = dataOfCompany(advert, COMPANY);
  if (!data || data.length < SWITCH_BYTES) return undefined;
  const isSwitch = data.length === SWITCH_BYTES || address.startsWith('e2:15');
  const known = { ...ENOCEAN, model: isSwitch ? 'PTM 215B' : 'EnOcean sensor' };
  // The telegram for commissioning holds the key, and ends in the address.
  if (readAddress(data, data.length - ADDRESS_BYTES) === address) return known;
  if (!isSwitch)
    return { ...known, payload: readings(readItems(data.subarray(COUNTER_BYTES, -SIGNATURE_BYTES))) };
  return {
    ...known,
    payload: readings(readSwitch(data.readUInt8(COUNTER_BYTES))),
    isEvent: true,
    sequence: data.readUInt32LE(),
  };
}

function readSwitch(state: number): Payload {
  if (state > 0x1f) return {};
  const action = state & PRESSED ? 'press' : 'release';
  const of = (bit: number): string | undefined => (state & bit ? action : undefined);
  return { button: of(0x02), button_2: of(0x04), button_3: of(0x08), button_4: of(0x10) };
}

/** Each starts with two bits of size and six of type. Size 3 means that a length follows. */
function readItems(data: Buffer): Payload {
  const values: Payload = {};
  for (let at = 0; at + 1 < data.length;) {
    const [size, type] = [data.readUInt8(at) >> 6, data.readUInt8(at++) & 0x3f];
    if (type >= FIRST_COMMAND) break;
    const length = size === 3 ? data.readUInt8(at++) : 2 ** size;
    const value = data.subarray(at, (at += length));
    const [bytes, read] = ITEMS.get(type) ?? [];
    if (read && value.length === bytes) Object.assign(values, read(value));
  }
  return values;
}

/** Ten bits for each axis, and two that tell whether it was sent by the clock or because it moved. */
function readAcceleration(value: Buffer): Payload {
  const bits = value.readUInt32LE();
  const cause = bits >>> 30;
  if (cause !== 1 && cause !== 2) return {};
  const axis = (shift: number): number => (((bits >> shift) & 0x3ff) - 512) / 100;
  return { accelerationX: axis(0), accelerationY: axis(10), accelerationZ: axis(20), moving: cause === 2 };
}
