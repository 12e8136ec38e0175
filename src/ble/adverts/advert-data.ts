import { parseUuid } from '../uuid';
import { SECTION } from './sections';

/** The sections of an advert. Its buffers share the memory of the bytes that were parsed. */
export interface AdvertData {
  localName: string | null;
  txPowerLevel: number | null;
  readonly serviceUuids: string[];
  /** Every section in order; `data` is what follows the company id. */
  readonly manufacturerData: { readonly companyId: number; readonly data: Buffer }[];
  readonly serviceData: { readonly uuid: string; readonly data: Buffer }[];
}

/** How many bytes the whole sections take, before any padding or cut-off section. */
export function significantLength(bytes: Buffer): number {
  let at = 0;
  for (let length = bytes[0]; length && at + length < bytes.length; length = bytes[at]) at += length + 1;
  return at;
}

/** Reads every whole section and skips what it does not know. Never throws. */
export function parseAdvertData(bytes: Buffer): AdvertData {
  const advert: AdvertData = {
    localName: null,
    txPowerLevel: null,
    serviceUuids: [],
    manufacturerData: [],
    serviceData: [],
  };
  for (let at = 0, last = significantLength(bytes); at < last;) {
    const end = at + 1 + bytes.readUInt8(at);
    readSection(advert, bytes.readUInt8(at + 1), bytes, at + 2, end);
    at = end;
  }
  return advert;
}

const UUID_LIST_SIZES = new Map<number, number>([
  [SECTION.someUuids16, 2],
  [SECTION.allUuids16, 2],
  [SECTION.someUuids32, 4],
  [SECTION.allUuids32, 4],
  [SECTION.someUuids128, 16],
  [SECTION.allUuids128, 16],
]);

const SERVICE_DATA_UUID_SIZES = new Map<number, number>([
  [SECTION.serviceData16, 2],
  [SECTION.serviceData32, 4],
  [SECTION.serviceData128, 16],
]);

function readSection(advert: AdvertData, type: number, bytes: Buffer, start: number, end: number): void {
  const listSize = UUID_LIST_SIZES.get(type);
  const uuidSize = SERVICE_DATA_UUID_SIZES.get(type);
  if (listSize) {
    for (let at = start; at + listSize <= end; at += listSize) {
      const uuid = readUuid(bytes, at, listSize);
      if (!advert.serviceUuids.includes(uuid)) advert.serviceUuids.push(uuid);
    }
  } else if (uuidSize && start + uuidSize <= end) {
    const uuid = readUuid(bytes, start, uuidSize);
    advert.serviceData.push({ uuid, data: bytes.subarray(start + uuidSize, end) });
  } else if (type === SECTION.manufacturerData && start + 2 <= end) {
    advert.manufacturerData.push({
      companyId: bytes.readUInt16LE(start),
      data: bytes.subarray(start + 2, end),
    });
  } else if (type === SECTION.txPower && start < end) {
    advert.txPowerLevel = bytes.readInt8(start);
  } else if (type === SECTION.completeName || (type === SECTION.shortName && advert.localName === null)) {
    // Some firmware pads its name with zeros.
    const [name] = bytes.toString('utf8', start, end).split('\0', 1);
    if (name) advert.localName = name;
  }
}

function readUuid(bytes: Buffer, offset: number, size: number): string {
  if (size === 2) return bytes.readUInt16LE(offset).toString(16).padStart(4, '0');
  const hex = Buffer.from(bytes.subarray(offset, offset + size))
    .reverse()
    .toString('hex');
  return parseUuid(hex) ?? hex;
}

export function dataOfService({ serviceData }: AdvertData, wanted: string): Buffer | undefined {
  for (const { uuid, data } of serviceData) if (uuid === wanted) return data;
  return undefined;
}

export function dataOfCompany({ manufacturerData }: AdvertData, wanted: number): Buffer | undefined {
  for (const { companyId, data } of manufacturerData) if (companyId === wanted) return data;
  return undefined;
}

export const APPLE = 0x004c;

/** Apple's type 2 of length 21: a UUID from byte 2, major from 18, minor from 20, and the power at 22. */
export function isIBeacon({ companyId, data }: AdvertData['manufacturerData'][number]): boolean {
  return companyId === APPLE && data.length >= 23 && data[0] === 0x02 && data[1] === 0x15;
}

/** The iBeacon frame whose UUID, in lower-case hexadecimal, is one of these. */
export function dataOfBeacon({ manufacturerData }: AdvertData, uuids: readonly string[]): Buffer | undefined {
  return manufacturerData.find((each) => isIBeacon(each) && uuids.includes(each.data.toString('hex', 2, 18)))
    ?.data;
}

/** Where values stand in place of the company id, some receivers keep each section that they have heard, in order. */
export function newestFirst({ manufacturerData }: AdvertData): AdvertData['manufacturerData'] {
  return manufacturerData.length > 1 ? manufacturerData.toReversed() : manufacturerData;
}

/** A manufacturer section from its first byte, for makers who put values where the company id belongs. */
export function wholeSection({ companyId, data }: AdvertData['manufacturerData'][number]): Buffer {
  const whole = Buffer.allocUnsafe(2 + data.length);
  whole.set(data, whole.writeUInt16LE(companyId));
  return whole;
}
