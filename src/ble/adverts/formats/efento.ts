// Efento's loggers. Firmware 5 sends one frame; firmware 6 sends its status, and the values in the scan response.
import type { AdvertData } from '../advert-data';
import type { Decoded, Payload } from '../decoder';
import type { AdvertFormat } from '../format';
import { hasBits, numbered, percent, readingsInTurns } from '../readings';

const COMPANY = 0x026c;
const FRAME = { firmware5: 2, status: 3, values: 4 };
const CRC_BYTES = 2;
const BATTERY_OK = 0x01;

interface Measure {
  readonly name: string;
  /** Firmware 5 adds an offset in place of a sign. */
  readonly old: (raw: number) => number | undefined;
  /** For firmware 6. */
  readonly divisor: number;
  readonly range: readonly [lowest: number, highest: number];
}

const MEASURES = new Map<number | undefined, Measure>([
  [1, { name: 'temperature', old: (raw) => (raw - 15_000) / 100, divisor: 10, range: [-273.2, 4000] }],
  [2, { name: 'humidity', old: percent, divisor: 1, range: [0, 100] }],
  [3, { name: 'pressure', old: (raw) => raw / 10, divisor: 10, range: [1, 2000] }],
  [4, { name: 'differentialPressure', old: (raw) => raw - 0x8000, divisor: 1, range: [-10_000, 10_000] }],
]);
const FIRST_OLD_FAULT = 0xff00;

export const efento: AdvertFormat = {
  name: 'efento',
  label: 'Efento',
  kind: 'sensor',
  devices: [
    {
      description: 'Loggers with firmware 5 or 6, with encryption off',
      readings: 'By model: `temperature`, `humidity`, `pressure`, `differentialPressure`; `batteryLow`',
    },
  ],
  matches: { companies: [COMPANY] },
  decode: decodeEfento,
};

function decodeEfento({ manufacturerData }: AdvertData): Decoded | undefined {
  const frames = manufacturerData.filter(({ companyId }) => companyId === COMPANY);
  if (frames.length === 0) return undefined;
  const values: Payload = {};
  for (const { data } of frames) Object.assign(values, readFrame(data));
  return { format: 'efento', model: 'Efento logger', maker: 'Efento', ...readingsInTurns(values) };
}

function readFrame(data: Buffer): Payload {
  if (data[0] === FRAME.status && data.length >= 10) return { batteryLow: !hasBits(data, 9, BATTERY_OK) };
  if (data[0] === FRAME.firmware5 && data.length >= 20) {
    const slots = [0, 1, 2].map((slot): Slot => {
      const [measure, raw] = [MEASURES.get(data[11 + slot]), data.readUInt16BE(14 + 2 * slot)];
      return [measure, raw < FIRST_OLD_FAULT ? measure?.old(raw) : undefined];
    });
    return { ...named(slots), batteryLow: !hasBits(data, 3, BATTERY_OK) };
  }
  if (data[0] !== FRAME.values || data.length % 4 !== 1 + CRC_BYTES) return {};
  const slots: Slot[] = [];
  for (let at = 1; at + CRC_BYTES < data.length; at += 4) {
    const [measure, zigzag] = [MEASURES.get(data[at]), data.readUIntBE(at + 1, 3)];
    slots.push([measure, measure && ((zigzag >> 1) ^ -(zigzag & 1)) / measure.divisor]);
  }
  return named(slots);
}

type Slot = readonly [measure: Measure | undefined, value: number | undefined];

/** A logger may have several probes of one kind. */
function named(slots: readonly Slot[]): Payload {
  const values: Payload = {};
  for (const [index, [measure, value]] of slots.entries()) {
    if (!measure || value === undefined || value < measure.range[0] || value > measure.range[1]) continue;
    values[numbered(measure.name, slots.slice(0, index + 1).filter(([each]) => each === measure).length)] =
      value;
  }
  return values;
}
