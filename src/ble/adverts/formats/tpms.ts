// Tyre pressure sensors. `pressure` is what a gauge would show: that above the atmosphere's.
import { addressBytes } from '../../address';
import { dataOfCompany, newestFirst, wholeSection, type AdvertData } from '../advert-data';
import type { Decoded, Payload, Sender } from '../decoder';
import type { AdvertFormat } from '../format';
import { percent, readings, rounded } from '../readings';

// TomTom's, which the first kind borrows.
const CAP_COMPANY = 0x0100;
const CAP_BYTES = 16;
const BR_SERVICE = '27a5';
const BR_BYTES = 7;
const MICHELIN = 0x0828;
/** By the kind of frame: where it has the pressure, if it has. */
const MICHELIN_FRAMES = new Map<number | undefined, number | null>([
  [2, null],
  [3, 4],
  [4, 4],
  [5, 12],
  [6, null],
  [12, 4],
]);
const ATMOSPHERE_HPA = 1000;
const HPA_A_PSI = 68.9476;
const format = 'tpms';

export const tpms: AdvertFormat = {
  name: format,
  label: 'Tyre pressure',
  kind: 'sensor',
  // The second kind has values in place of the company id, which can then be anyone's.
  priority: 3,
  devices: [
    {
      description: 'Valve caps named `TPMS…` or `BR` under many brands, and others',
      models: ['ZEEPIN TP630', 'Michelin TMS'],
      readings:
        "`pressure` above the atmosphere's, `temperature`, and `battery` with `problem` (losing air) or `voltage`",
    },
  ],
  matches: { companies: [CAP_COMPANY, MICHELIN], serviceUuids: [BR_SERVICE] },
  decode: (advert, sender) => decodeBr(advert) ?? decodeCap(advert, sender) ?? decodeMichelin(advert),
};

/** Sensors that measure against a vacuum take the atmosphere to be one bar. */
const aboveAtmosphere = (hPa: number): number | undefined => rounded(Math.max(hPa - ATMOSPHERE_HPA, 0), 0);

function decodeCap(advert: AdvertData, { address, name }: Sender): Decoded | undefined {
  const data = dataOfCompany(advert, CAP_COMPANY);
  if (!data || data.length < CAP_BYTES) return undefined;
  // The address starts with the wheel's number from 80, and the maker's EA CA.
  const isOwn = data.readUInt16BE(1) === 0xeaca || data.subarray(0, 6).equals(addressBytes(address));
  if (!isOwn && !name?.startsWith('TPMS')) return undefined;
  const payload = readings({
    pressure: data.readInt32LE(6) / 100,
    temperature: data.readInt32LE(10) / 100,
    battery: percent(data.readUInt8(14)),
    problem: data[15] !== 0,
  });
  return { format, model: 'TPMS', payload };
}

function decodeBr(advert: AdvertData): Decoded | undefined {
  if (!advert.serviceUuids.includes(BR_SERVICE)) return undefined;
  const data = newestFirst(advert)
    .map(wholeSection)
    .find(({ length }) => length >= BR_BYTES);
  if (!data) return undefined;
  const payload = readings({
    pressure: aboveAtmosphere((data.readUInt16BE(3) / 10) * HPA_A_PSI),
    temperature: data.readInt8(2),
    voltage: data.readUInt8(1) / 10,
  });
  return { format, model: 'TPMS BR', payload };
}

function decodeMichelin(advert: AdvertData): Decoded | undefined {
  const data = dataOfCompany(advert, MICHELIN);
  const at = MICHELIN_FRAMES.get(data?.[1]);
  if (data?.[0] !== 1 || data.length < 4 || at === undefined) return undefined;
  const payload: Payload = { temperature: data.readUInt8(2) - 60, voltage: (100 + data.readUInt8(3)) / 100 };
  if (at !== null && at + 2 <= data.length) payload.pressure = aboveAtmosphere(data.readUInt16LE(at));
  return { format, model: 'TMS', maker: 'Michelin', payload };
}
