// Ruuvi: formats 3, 5, 6 and E1 in manufacturer data, and 2 and 4 inside an Eddystone URL. Numbers are big-endian.
import { dataOfCompany, dataOfService, type AdvertData } from '../advert-data';
import type { Decoded, Payload } from '../decoder';
import type { AdvertFormat } from '../format';
import { percent, readings, rounded, unless, withSign } from '../readings';
import { EDDYSTONE_SERVICE, readUrl } from './eddystone';

const COMPANY = 0x0499;
const RUUVI = { format: 'ruuvi', model: 'RuuviTag', maker: 'Ruuvi' };
const AIR = { ...RUUVI, model: 'Ruuvi Air' };
// Six bytes in base64, which starts with A for format 2; format 4 starts with B and adds a character as an id.
const URL_WITH_VALUES = /^https:\/\/ruu\.vi\/#(A[\w+/-]{7}|B[\w+/-]{8})$/;
const NO_SIGNED = -0x8000;
const NO_UNSIGNED = 0xffff;

export const ruuvi: AdvertFormat = {
  name: RUUVI.format,
  label: 'Ruuvi',
  kind: 'sensor',
  devices: [
    {
      description: 'Ruuvi formats 2 to 5',
      models: [RUUVI.model],
      readings:
        '`temperature`, `humidity`, `pressure`; 3 adds `accelerationX`, `Y`, `Z` and `voltage`; 5 adds `txPower` and `movementCount`',
    },
    {
      description: 'Formats 6 and E1',
      models: [AIR.model],
      readings:
        '`temperature`, `humidity`, `pressure`, `co2`, `pm25`, `vocIndex`, `noxIndex`; E1 adds `pm1`, `pm4` and `pm10`',
    },
  ],
  matches: { companies: [COMPANY], serviceData: [EDDYSTONE_SERVICE] },
  decode: (advert) => decodeManufacturerData(advert) ?? decodeUrl(advert),
};

function decodeManufacturerData(advert: AdvertData): Decoded | undefined {
  const data = dataOfCompany(advert, COMPANY);
  if (data?.[0] === 3 && data.length >= 14) return { ...RUUVI, payload: readings(readFormat3(data)) };
  if (data?.[0] === 5 && data.length >= 16) return { ...RUUVI, payload: readings(readFormat5(data)) };
  if (data?.[0] === 6 && data.length >= 17) return { ...AIR, payload: readings(readFormat6(data)) };
  if (data?.[0] === 0xe1 && data.length >= 29) return { ...AIR, payload: readings(readFormatE1(data)) };
  return undefined;
}

function decodeUrl(advert: AdvertData): Decoded | undefined {
  const frame = dataOfService(advert, EDDYSTONE_SERVICE);
  const text = frame && URL_WITH_VALUES.exec(readUrl(frame) ?? '')?.[1];
  if (!text) return undefined;
  const data = Buffer.from(text.slice(0, 8), 'base64');
  return data[0] === 2 || data[0] === 4 ? { ...RUUVI, payload: readings(readWeather(data)) } : undefined;
}

/** The start of formats 2 to 4. */
function readWeather(data: Buffer): Payload {
  const degrees = data.readUInt8(2);
  return {
    temperature: withSign(degrees >= 0x80, ((degrees & 0x7f) * 100 + data.readUInt8(3)) / 100),
    humidity: percent(data.readUInt8(1) / 2),
    pressure: readPressure(data, 4),
  };
}

function readFormat3(data: Buffer): Payload {
  return { ...readWeather(data), ...readAcceleration(data, 6), voltage: data.readUInt16BE(12) / 1000 };
}

function readFormat5(data: Buffer): Payload {
  const millivolts = data.readUInt16BE(13) >> 5;
  const power = data.readUInt8(14) & 0x1f;
  return {
    ...readClimate(data),
    ...readAcceleration(data, 7),
    voltage: millivolts === 0x7ff ? undefined : (1600 + millivolts) / 1000,
    txPower: power === 0x1f ? undefined : power * 2 - 40,
    movementCount: unless(0xff, data.readUInt8(15)),
  };
}

function readFormat6(data: Buffer): Payload {
  const light = data.readUInt8(13);
  return {
    ...readClimate(data),
    pm25: unless(NO_UNSIGNED, data.readUInt16BE(7), 10),
    ...readGases(data, 9, 16),
    // A logarithmic scale, on which 254 is 65535 lx.
    illuminance: light === 0xff ? undefined : rounded(65_536 ** (light / 254) - 1, 0),
  };
}

function readFormatE1(data: Buffer): Payload {
  const dust = (at: number): number | undefined => unless(NO_UNSIGNED, data.readUInt16BE(at), 10);
  return {
    ...readClimate(data),
    pm1: dust(7),
    pm25: dust(9),
    pm4: dust(11),
    pm10: dust(13),
    ...readGases(data, 15, 28),
    illuminance: unless(0xffffff, data.readUIntBE(19, 3), 100),
  };
}

/** The start of formats 5 and later. */
function readClimate(data: Buffer): Payload {
  return {
    temperature: unless(NO_SIGNED, data.readInt16BE(1), 200),
    // The sensor can read a little over 100 % in fog, and the format allows for it.
    humidity: unless(NO_UNSIGNED, data.readUInt16BE(3), 400),
    pressure: readPressure(data, 5),
  };
}

/** Each index has nine bits, of which the lowest is among the flags. */
function readGases(data: Buffer, at: number, flagsAt: number): Payload {
  const flags = data.readUInt8(flagsAt);
  return {
    co2: unless(NO_UNSIGNED, data.readUInt16BE(at)),
    vocIndex: unless(0x1ff, (data.readUInt8(at + 2) << 1) | ((flags >> 6) & 1)),
    noxIndex: unless(0x1ff, (data.readUInt8(at + 3) << 1) | (flags >> 7)),
  };
}

function readPressure(data: Buffer, at: number): number | undefined {
  const pascals = data.readUInt16BE(at);
  return pascals === NO_UNSIGNED ? undefined : (50_000 + pascals) / 100;
}

function readAcceleration(data: Buffer, at: number): Payload {
  const axis = (index: number): number | undefined =>
    unless(NO_SIGNED, data.readInt16BE(at + 2 * index), 1000);
  return { accelerationX: axis(0), accelerationY: axis(1), accelerationZ: axis(2) };
}
