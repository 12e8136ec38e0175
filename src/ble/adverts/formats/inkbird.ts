// Inkbird has no company id: the manufacturer data holds values from its first byte. The name gives the model, and
// where none has been heard, a checksum or the address inside the frame does.
import { Checksum } from '../../../codec/checksums/checksums';
import { addressBytes } from '../../address';
import { newestFirst, wholeSection, type AdvertData } from '../advert-data';
import type { Decoded, Payload, Sender } from '../decoder';
import type { AdvertFormat } from '../format';
import { fromFahrenheit, numbered, percent, readings } from '../readings';

interface Layout {
  readonly name: RegExp;
  /** Whether the frame can only be Inkbird's, whatever the name. */
  readonly isSure: (data: Buffer, address: string) => boolean;
  /** `name` is given only if it matched. */
  readonly model: (data: Buffer, name: string | undefined) => string;
  readonly read: (data: Buffer) => Payload;
}

const FIRST_PROBE = 10;
const MODBUS = new Checksum('crc16-modbus', 0, true);
const probeCount = (data: Buffer): number => (data.length - FIRST_PROBE) / 2;

const IBS_TH: Layout = {
  name: /^[st]ps$/i,
  isSure: (data) => (data[8] === 6 || data[8] === 8) && MODBUS.matches(data, 0, 7),
  model: (data, name) => ((name ? /^t/i.test(name) : data.readUInt16LE(2) === 0) ? 'IBS-TH2/P01B' : 'IBS-TH'),
  read: (data) => readClimate(data, 0, 7, 100, MODBUS.matches(data, 0, 7)),
};

const ITH: Layout = {
  name: /^(ITH-\d\d-B|IBS-P02B)$/i,
  isSure: (data) => data.readUInt16LE() === 0x2449 && data.readUIntLE(15, 3) === 0,
  model: (_data, name) => name?.toUpperCase() ?? 'Inkbird thermometer',
  read: (data) => readClimate(data, 6, 10, 10),
};

const IAM_T2: Layout = {
  name: /^Ink@IAM-T2$/i,
  isSure: (data) => data.readUInt32BE() === 0x54320062,
  model: () => 'IAM-T2',
  read: readAirQuality,
};

const BARBECUE: Layout = {
  name: /[ix]BBQ/i,
  isSure(data, address) {
    if (data.readUInt16LE() > 1) return false;
    const [inside, own] = [data.subarray(4, FIRST_PROBE), addressBytes(address)];
    return inside.equals(own) || inside.equals(own.reverse());
  },
  model: (data) => `iBBQ-${probeCount(data)}`,
  read: readProbes,
};

/** By the length of the whole section. */
const LAYOUTS = new Map([
  [9, [IBS_TH]],
  [12, [BARBECUE]],
  [14, [BARBECUE]],
  [17, [IAM_T2]],
  [18, [ITH, BARBECUE]],
  [22, [BARBECUE]],
]);

export const inkbird: AdvertFormat = {
  name: 'inkbird',
  label: 'Inkbird',
  kind: 'sensor',
  // A temperature stands in place of the company id, which can then be anyone's.
  priority: 2,
  devices: [
    {
      models: [
        'IBS-TH1',
        'IBS-TH2',
        'IBS-P01B',
        'IBS-P02B',
        'ITH-11-B',
        'ITH-12S',
        'ITH-13-B',
        'ITH-21-B',
        'IAM-T2',
      ],
      readings: '`temperature`, `humidity` where fitted, and `battery` or `co2`',
    },
    {
      description: 'Meat thermometers with 1, 2, 4 or 6 probes',
      models: ['iBBQ-1', 'iBBQ-2', 'iBBQ-4', 'iBBQ-6'],
      readings: 'A `temperature` for each probe that is plugged in',
    },
  ],
  matches: { manufacturerLengths: [...LAYOUTS.keys()].map((length) => length - 2) },
  decode: decodeInkbird,
};

function decodeInkbird(advert: AdvertData, { name, address }: Sender): Decoded | undefined {
  for (const section of newestFirst(advert)) {
    const layouts = LAYOUTS.get(section.data.length + 2);
    if (!layouts) continue;
    const data = wholeSection(section);
    const named = layouts.find((each) => each.name.test(name ?? ''));
    const layout = named ?? layouts.find(({ isSure }) => isSure(data, address));
    if (!layout) continue;
    const model = layout.model(data, named && (name ?? undefined));
    return { format: 'inkbird', model, maker: 'Inkbird', payload: readings(layout.read(data)) };
  }
  return undefined;
}

function readClimate(
  data: Buffer,
  at: number,
  batteryAt: number,
  divisor: number,
  isChecked = false,
): Payload {
  const humidity = percent(data.readUInt16LE(at + 2) / divisor);
  const battery = percent(data.readUInt8(batteryAt));
  // Now and then these send a frame of rubbish, in which the temperature is wrong too.
  if (!isChecked && (humidity === undefined || battery === undefined)) return {};
  // A model without a humidity sensor sends 0 or FFFF.
  return {
    temperature: data.readInt16LE(at) / divisor,
    humidity: humidity === 0 ? undefined : humidity,
    battery,
  };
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
