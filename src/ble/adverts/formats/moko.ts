// Moko: BeaconX Pro frames by their first byte, the first beacon's scan response, and the newer tags' manufacturer data.
import { dataOfCompany, dataOfService, type AdvertData } from '../advert-data';
import type { Decoded, Payload } from '../decoder';
import type { AdvertFormat } from '../format';
import { acceleration, hasBits, percent, readingsInTurns } from '../readings';

const PRO_SERVICE = 'feab';
// Others use this UUID too, so the length must fit exactly.
const OLD_SERVICE = 'ff01';
const OLD_BYTES = 13;
const COMPANY = 0x0a62;
/** By the range of the accelerometer, from 2 g to 16 g. Its twelve bits stand at the top of sixteen. */
const MG_A_STEP = [1, 2, 4, 12];

export const moko: AdvertFormat = {
  name: 'moko',
  label: 'Moko',
  kind: 'sensor',
  devices: [
    {
      description: 'Tags with BeaconX Pro frames and others, such as',
      models: ['H4'],
      readings:
        'By model: `temperature`, `humidity`, acceleration, `opening`, `motion`, and `voltage` or `battery`',
    },
  ],
  matches: { serviceData: [PRO_SERVICE, OLD_SERVICE], companies: [COMPANY] },
  decode: decodeMoko,
};

function decodeMoko(advert: AdvertData): Decoded | undefined {
  const pro = readPro(dataOfService(advert, PRO_SERVICE));
  const values =
    pro ?? readOld(dataOfService(advert, OLD_SERVICE)) ?? readTag(dataOfCompany(advert, COMPANY));
  return (
    values && {
      format: 'moko',
      model: pro ? 'BeaconX Pro' : 'Moko tag',
      maker: 'Moko',
      ...readingsInTurns(values),
    }
  );
}

const volts = (data: Buffer, at: number): Payload => ({ voltage: data.readUInt16BE(at) / 1000 });

function readPro(data: Buffer | undefined): Payload | undefined {
  if (data?.[0] === 0x40 && data.length >= 5) return volts(data, 3);
  if (data?.[0] === 0x70 && data.length >= 9) {
    return {
      temperature: data.readInt16BE(3) / 10,
      humidity: percent(data.readUInt16BE(5) / 10),
      ...volts(data, 7),
    };
  }
  if (data?.[0] !== 0x60 || data.length < 14) return undefined;
  const step = MG_A_STEP[data.readUInt8(4)];
  return { ...(step && acceleration(data, 6, 16_000 / step)), ...volts(data, 12) };
}

function readOld(data: Buffer | undefined): Payload | undefined {
  const battery = data?.length === OLD_BYTES ? percent(data.readUInt8()) : undefined;
  return data && battery !== undefined ? { ...acceleration(data, 7, 1000, 'LE'), battery } : undefined;
}

function readTag(data: Buffer | undefined): Payload | undefined {
  if (data?.[0] !== 0x02 || data.length < 18) return undefined;
  return { opening: hasBits(data, 2, 0x08), motion: hasBits(data, 2, 0x01), ...volts(data, 16) };
}
