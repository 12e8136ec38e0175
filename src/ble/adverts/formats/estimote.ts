// Estimote's two formats, under the names and scales of node-beacon-scanner.
import { dataOfCompany, dataOfService, type AdvertData } from '../advert-data';
import type { Decoded, Payload } from '../decoder';
import type { AdvertFormat } from '../format';
import { readings, unless } from '../readings';

const maker = 'Estimote';
const TELEMETRY_SERVICE = 'fe9a';
const TELEMETRY_FRAME = 2;
const HEADER_BYTES = 10;
/** For subframes A and B, by version of the protocol. */
const SUBFRAMES = [
  { read: readSubframeA, bytes: [16, 17, 20] },
  { read: readSubframeB, bytes: [20, 20, 20] },
];
const UPTIME_UNITS = ['seconds', 'minutes', 'hours', 'days'];
const COMPANY = 0x015d;
const NEARABLE_FRAME = 1;
const NEARABLE_BYTES = 17;

export const estimoteTelemetry: AdvertFormat = {
  name: 'estimoteTelemetry',
  label: 'Estimote Telemetry',
  kind: 'beacon',
  devices: [
    {
      readings:
        '`frameType`, `subFrameType`, `protocolVersion`, `shortIdentifier` and, by version, `errors`. A: `acceleration` (g), `moving`, `gpio`, `pressure` (Pa). B: `magneticField`, `light`, `uptime`, `temperature`, `batteryVoltage`, `batteryLevel`',
    },
  ],
  matches: { serviceData: [TELEMETRY_SERVICE] },
  decode: decodeEstimoteTelemetry,
};

export const estimoteNearable: AdvertFormat = {
  name: 'estimoteNearable',
  label: 'Estimote Nearable',
  kind: 'beacon',
  devices: [{ readings: '`nearableId`, `temperature`, `moving`, `acceleration` (mg)' }],
  matches: { companies: [COMPANY] },
  decode: decodeEstimoteNearable,
};

function decodeEstimoteTelemetry(advert: AdvertData): Decoded | undefined {
  const data = dataOfService(advert, TELEMETRY_SERVICE);
  if (!data || data.length < HEADER_BYTES || (data.readUInt8(0) & 0x0f) !== TELEMETRY_FRAME) return undefined;
  const protocolVersion = data.readUInt8(0) >> 4;
  const subFrameType = data.readUInt8(9) & 0x03;
  const subframe = SUBFRAMES[subFrameType];
  if (!subframe || data.length < (subframe.bytes[protocolVersion] ?? Infinity)) return undefined;
  const payload = readings({
    frameType: TELEMETRY_FRAME,
    subFrameType,
    protocolVersion,
    shortIdentifier: data.toString('hex', 1, 9),
    ...subframe.read(data, protocolVersion),
  });
  return { format: 'estimoteTelemetry', model: 'Estimote beacon', maker, payload };
}

function decodeEstimoteNearable(advert: AdvertData): Decoded | undefined {
  const data = dataOfCompany(advert, COMPANY);
  if (!data || data.length < NEARABLE_BYTES || data[0] !== NEARABLE_FRAME) return undefined;
  const payload = {
    nearableId: data.toString('hex', 1, 9),
    temperature: twelveBitTemperature(data.readUInt16LE(11)),
    moving: (data.readUInt8(13) & 0x40) !== 0,
    acceleration: axes(data, 14, 1000, 64),
  };
  return { format: 'estimoteNearable', model: 'Estimote Nearable', maker, payload };
}

function readSubframeA(data: Buffer, version: number): Payload {
  const state = data.readUInt8(15);
  const level = (pin: number): string => (state & (0x10 << pin) ? 'high' : 'low');
  const common = {
    acceleration: axes(data, 10, 2, 127),
    moving: (state & 0x03) !== 0,
    gpio: { pin0: level(0), pin1: level(1), pin2: level(2), pin3: level(3) },
  };
  if (version === 0) return common;
  if (version === 1) return { ...common, errors: errors(data.readUInt8(16)) };
  return { ...common, errors: errors(state >> 2), pressure: unless(0xffffffff, data.readUInt32LE(16), 256) };
}

function readSubframeB(data: Buffer, version: number): Payload {
  const light = data.readUInt8(13);
  const uptime = data.readUInt16LE(14);
  const unitCode = (uptime >> 12) & 0x03;
  const last = data.readUInt8(19);
  return {
    magneticField: axes(data, 10, 2, 128),
    light: 2 ** (light >> 4) * (light & 0x0f) * 0.72,
    uptime: { unitCode, unitDesc: UPTIME_UNITS[unitCode], value: uptime & 0x0fff },
    temperature: twelveBitTemperature(data.readUIntLE(15, 3) >> 6),
    batteryVoltage: unless(0x3fff, data.readUInt16LE(17) >> 2) ?? null,
    ...(version === 0 ? { errors: errors(last) } : { batteryLevel: unless(0xff, last) ?? null }),
  };
}

function axes(data: Buffer, start: number, factor: number, divisor: number): Payload {
  const axis = (index: number): number => (data.readInt8(start + index) * factor) / divisor;
  return { x: axis(0), y: axis(1), z: axis(2) };
}

function errors(bits: number): Payload {
  return { firmware: (bits & 1) !== 0, clock: (bits & 2) !== 0 };
}

/** The low twelve bits, signed, in sixteenths of a degree. */
function twelveBitTemperature(bits: number): number {
  return ((bits << 20) >> 20) / 16;
}
