// Minew: frames that start with a type and a version, in service data or, on newer models, manufacturer data.
import { dataOfCompany, dataOfService, type AdvertData } from '../advert-data';
import type { Decoded, Payload } from '../decoder';
import type { AdvertFormat } from '../format';
import { acceleration, hasBits, percent, readingsInTurns, rounded } from '../readings';

const SERVICE = 'ffe1';
const COMPANY = 0x0639;
const ENCRYPTED = 0x80;
const TEMPERATURE_ONLY = 0x02;
/** A frame of blocks ends in a salt and a signature. */
const TRAILER_BYTES = 4;

interface Frame {
  readonly bytes: number;
  readonly read: (data: Buffer) => Payload;
  /** Where only one product sends it. */
  readonly model?: string;
}

/** Signed, with eight bits after the point. */
const fixed = (data: Buffer, at: number): number => data.readInt16BE(at) / 256;
const climate = (data: Buffer, at = 3): Payload => ({
  temperature: fixed(data, at),
  humidity: percent(fixed(data, at + 2)),
});
const withBattery = (bytes: number, read: Frame['read'], model?: string): Frame => ({
  bytes,
  model,
  read: (data) => ({ ...read(data), battery: percent(data.readUInt8(2)) }),
});
const flag = (bytes: number, name: string, at: number): Frame =>
  withBattery(bytes, (data) => ({ [name]: hasBits(data, at, 1) }));

/** Serial modules use this UUID too, so a frame must be whole, with the address at its end. */
const SERVICE_FRAMES = new Map<number, Frame>([
  [0xa101, withBattery(13, climate)],
  [0xa102, flag(10, 'light', 3)],
  [0xa103, withBattery(15, (data) => acceleration(data, 3, 256))],
  [0xa105, withBattery(11, (data) => ({ illuminance: data.readUInt16BE(3) }))],
  [0xa108, withBattery(9, () => ({}))],
  [0xa111, flag(11, 'motion', 4)],
  [0xa112, withBattery(11, (data) => ({ voc: data.readUInt16BE(3) }))],
  [0xa113, withBattery(11, (data) => ({ temperature: fixed(data, 3) }))],
  [0xa115, { bytes: 20, read: readMotion }],
  [0xa116, withBattery(15, () => ({}))],
  [0xa117, withBattery(13, (data) => ({ pressure: rounded(data.readInt32BE(3) / 0x10000, 2) }))],
  [0xa118, flag(14, 'vibration', 7)],
  [0xa119, withBattery(11, () => ({}))],
  [0xa120, flag(10, 'tamper', 3)],
  [0xa121, flag(10, 'wet', 3)],
]);

const MADE_FRAMES = new Map<number, Frame>([
  [0xa303, withBattery(7, climate, 'S3')],
  [0xa401, withBattery(5, (data) => ({ opening: data[3] !== 0, tamper: data[4] !== 0 }), 'S4')],
  [0x5101, { bytes: 5, model: 'MSE01', read: readMse }],
  [0x5102, { bytes: 5, model: 'MSE02', read: readMse }],
  [0xca00, { bytes: 9, read: (data) => ({ battery: percent(data.readUInt8(8)) }) }],
  [0xca03, { bytes: 2, read: readBlocks }],
  [
    0xca05,
    {
      bytes: 9,
      read: (data) =>
        hasBits(data, 3, TEMPERATURE_ONLY) ? { temperature: fixed(data, 5) } : climate(data, 5),
    },
  ],
  [0xca18, { bytes: 8, read: readPeople }],
  [
    0xca1b,
    {
      bytes: 16,
      read: (data) =>
        hasBits(data, 2, ENCRYPTED)
          ? {}
          : { voltage: data.readUInt16BE(12) / 1000, temperature: fixed(data, 14) },
    },
  ],
  [0xca1e, { bytes: 7, read: readRange }],
]);

const BLOCKS = new Map<number | undefined, Frame>([
  [0x03, { bytes: 7, read: (block) => acceleration(block, 1, 256) }],
  [0x21, { bytes: 2, read: (block) => ({ battery: percent(block.readUInt8(1)) }) }],
  [0x22, { bytes: 2, read: (block) => ({ tamper: block[1] !== 0 }) }],
]);

export const minew: AdvertFormat = {
  name: 'minew',
  label: 'Minew',
  kind: 'sensor',
  devices: [
    {
      description: 'Tags with BeaconPlus or Connect V3 frames, such as',
      models: ['S1', 'S3', 'S4', 'MSE01', 'MSE02', 'MTB02'],
      readings:
        'By model: climate, acceleration, light, `motion`, `opening`, `wet`, `tamper`, `vibration`, `voc`, `distance`, `entries`, `exits`, `battery`',
    },
  ],
  matches: { serviceData: [SERVICE], companies: [COMPANY] },
  decode: (advert: AdvertData) =>
    decodeFrame(SERVICE_FRAMES, dataOfService(advert, SERVICE)) ??
    decodeFrame(MADE_FRAMES, dataOfCompany(advert, COMPANY)),
};

function decodeFrame(frames: ReadonlyMap<number, Frame>, data: Buffer | undefined): Decoded | undefined {
  const frame = data && data.length >= 2 && frames.get(data.readUInt16BE());
  if (!frame || data.length < frame.bytes) return undefined;
  return {
    format: 'minew',
    model: frame.model ?? 'Minew tag',
    maker: 'Minew',
    ...readingsInTurns(frame.read(data)),
  };
}

function readMotion(data: Buffer): Payload {
  const turn = (at: number): number => data.readInt16BE(at) / 100;
  return { ...acceleration(data, 2, 256), gyroscopeX: turn(8), gyroscopeY: turn(10), gyroscopeZ: turn(12) };
}

function readMse(data: Buffer): Payload {
  return {
    opening: hasBits(data, 4, 0x01),
    motion: hasBits(data, 4, 0x02),
    battery: percent(data.readUInt8(3)),
  };
}

function readBlocks(data: Buffer): Payload {
  const values: Payload = {};
  for (let at = 2, block = BLOCKS.get(data[at]); block; block = BLOCKS.get(data[(at += block.bytes)])) {
    if (at + block.bytes > data.length - TRAILER_BYTES) break;
    Object.assign(values, block.read(data.subarray(at)));
  }
  return values;
}

function readPeople(data: Buffer): Payload {
  if (data[2] === 0) return { entries: data.readUInt16LE(4), exits: data.readUInt16LE(6) };
  return data[2] === 1 ? { count: data.readUInt8(4) & 0x0f } : {};
}

function readRange(data: Buffer): Payload {
  return {
    distance: data.readUInt16LE(4) / 1000,
    tamper: hasBits(data, 6, 0x01),
    motion: hasBits(data, 6, 0x02),
    occupancy: hasBits(data, 6, 0x04),
    batteryLow: hasBits(data, 6, 0x08),
  };
}
