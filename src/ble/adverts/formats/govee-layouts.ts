import type { Payload } from '../decoder';
import { numbered, percent, unless, withSign } from '../readings';

export interface GoveeLayout {
  /** Their numbers, without the H. */
  readonly models: readonly string[];
  /** The company ids that give it away when nothing names the model. */
  readonly companies: readonly number[];
  readonly read: (data: Buffer) => Payload;
}

const GOVEE = 0xec88;
const NO_PROBE = -1;

function layout(models: string, companies: number[], read: GoveeLayout['read']): GoveeLayout {
  return { models: models.split(' '), companies, read };
}

const H510X = '5100 5101 5102 5103 5104 5105 5108 5110 5174 5177 5179';

/** By the number of bytes after the company id. */
export const GOVEE_LAYOUTS: ReadonlyMap<number, readonly GoveeLayout[]> = new Map([
  [
    6,
    [
      layout('5072 5075 5129', [GOVEE], (data) => readPacked(data, 1)),
      layout(H510X, [1], (data) => readPacked(data, 2)),
      layout('5106', [], readAirQuality),
      layout('5127', [0x8803, 0x8843], (data) => ({ occupancy: data[4] === 1, motion: data[5] === 0x11 })),
    ],
  ],
  [7, [layout('5074', [GOVEE], (data) => readPlain(data, 1))]],
  [
    8,
    [
      layout(H510X, [1], (data) => readPacked(data, 2)),
      layout('5112', [], readFridgeProbe),
      layout('5140', [], (data) => (data[7] === 0 ? { ...unpack(data, 2), co2: data.readUInt16BE(5) } : {})),
    ],
  ],
  [
    9,
    [
      layout('5051 5052 5071', [GOVEE], (data) => readPlain(data, 1)),
      layout('5178', [1], (data) => readPacked(data, 3, data[2] === 1 ? 2 : 1)),
      layout('5179', [0x8801], (data) => readPlain(data, 4)),
    ],
  ],
  // A meat thermometer's company id is a part of its address, so it is only the last resort after its service.
  [
    14,
    [
      layout('5181', [0xf861, 0x388a, 0xea42, 0xaaa2, 0xd14b], (data) => readProbes(data, 1, [8])),
      layout('5183', [0x67dd, 0xe02f, 0xf79f], (data) => readProbes(data, 1, [8])),
    ],
  ],
  [
    17,
    [
      layout('5182', [0x2730], (data) => readProbes(data, 1, [8, 13])),
      layout('5184', [0x1b36], (data) => readProbePair(data, [8, 13])),
    ],
  ],
  [
    20,
    [
      layout('5185', [0x4a32, 0x0332, 0x4c32], (data) => readProbes(data, 1, [8, 14])),
      layout('5191', [0xac63], (data) => ({
        ...readProbes(data, 1, [8]),
        ambientTemperature: readProbe(data, 14),
      })),
      layout('5198', [0x3022], (data) => readProbePair(data, [8, 14])),
      layout('5055', [0xea1c], readSixProbes),
    ],
  ],
]);

function readPlain(data: Buffer, at: number): Payload {
  return {
    temperature: data.readInt16LE(at) / 100,
    humidity: percent(data.readUInt16LE(at + 2) / 100),
    battery: percent(data.readUInt8(at + 4)),
  };
}

/** A sign bit, and 23 bits whose last three decimal digits are the humidity. */
function unpack(data: Buffer, at: number): { temperature?: number; humidity?: number } {
  const digits = data.readUIntBE(at, 3) & 0x7fffff;
  const temperature = withSign(data.readInt8(at) < 0, Math.trunc(digits / 1000) / 10);
  // Beyond the sensor's range, the frame is rubbish.
  return temperature < -40 || temperature > 100 ? {} : { temperature, humidity: (digits % 1000) / 10 };
}

function readPacked(data: Buffer, at: number, sensor = 1): Payload {
  const status = data.readUInt8(at + 3);
  const { temperature, humidity } = status & 0x80 ? {} : unpack(data, at);
  return {
    [numbered('temperature', sensor)]: temperature,
    [numbered('humidity', sensor)]: humidity,
    [numbered('battery', sensor)]: percent(status & 0x7f),
  };
}

function readFridgeProbe(data: Buffer): Payload {
  const values = readPacked(data, 2);
  if (data[7] === 0x41) return values;
  return data[7] === 0x82 ? { temperature_2: values.temperature, battery: values.battery } : {};
}

/** As `unpack`, with three more digits for the dust. */
function readAirQuality(data: Buffer): Payload {
  const digits = data.readUInt32BE(2) & 0x7fffffff;
  return {
    temperature: withSign(data.readInt8(2) < 0, Math.trunc(digits / 1e6) / 10),
    humidity: (Math.trunc(digits / 1000) % 1000) / 10,
    pm25: digits % 1000,
  };
}

function readProbe(data: Buffer, at: number): number | undefined {
  return unless(NO_PROBE, data.readInt16BE(at), 100);
}

function readProbes(data: Buffer, first: number, offsets: readonly number[]): Payload {
  return Object.fromEntries(
    offsets.map((at, index) => [numbered('temperature', first + index), readProbe(data, at)]),
  );
}

/** Four probes, sent two at a time. */
function readProbePair(data: Buffer, offsets: readonly number[]): Payload {
  const pair = data.readUInt8(6) & 0x3f;
  return pair === 1 || pair === 2 ? readProbes(data, 2 * pair - 1, offsets) : {};
}

/** Two at a time, in whole degrees. */
function readSixProbes(data: Buffer): Payload {
  const pair = data.readUInt8(3) >> 6;
  if (pair > 2) return {};
  return {
    [numbered('temperature', 2 * pair + 1)]: unless(NO_PROBE, data.readInt16LE(5)),
    [numbered('temperature', 2 * pair + 2)]: unless(NO_PROBE, data.readInt16LE(12)),
    battery: percent(data.readUInt8(2) & 0x7f),
  };
}
