// Daly's monitors speak Modbus, or the older ones frames of 13 bytes that start with a5. Only an answer tells which.
import { encodeFrame } from '../../../codec/framing/encoder';
import { resolveFormat } from '../../../codec/framing/format/format';
import { exchanges } from '../model/frames';
import type { Readings, RequestStep } from '../model/steps';
import { cellVoltages, DEFAULT_INTERVAL_MS, load, READINGS, temperatures } from './common/battery-monitor';
import { readRegisters } from './common/modbus';
import { intervalOption } from './common/options';
import { defineProfile } from './common/profile';

const PORT = { uuid: 'fff1', writeTo: { uuid: 'fff2' } };
const REGISTERS = { unit: 0xd2, first: 0, count: 62 };
const NO_CURRENT = 30_000;
const ZERO_CELSIUS = 40;
const FROM_BLUETOOTH = 0x80;
const DATA_BYTES = 8;

const format = resolveFormat({ format: 'fixed', magic: 'a5', frameBytes: 13, checksum: 'sum' });

/** Current and charge follow each other in both protocols. */
function charge(voltage: number, data: Buffer): Readings {
  return {
    ...load(voltage / 10, (data.readUInt16BE(0) - NO_CURRENT) / 10),
    battery: data.readUInt16BE(2) / 10,
  };
}

function registers(data: Buffer): Readings {
  const register = (number: number): number => data.readUInt16BE(2 * number);
  return {
    ...charge(register(40), data.subarray(2 * 41)),
    remainingCapacity: register(48) / 10,
    cycles: register(51),
    problem: [58, 59, 60, 61].some((alarms) => register(alarms) !== 0),
    chargeEnabled: register(53) !== 0,
    dischargeEnabled: register(54) !== 0,
    ...temperatures(data.subarray(2 * 32), register(50), (raw) => raw - ZERO_CELSIUS),
    ...cellVoltages(data, register(49)),
  };
}

const OLD_COMMANDS = new Map<number, (data: Buffer) => Readings>([
  [0x90, (data) => charge(data.readUInt16BE(0), data.subarray(4))],
  [
    0x91,
    (data) => ({
      highestCellVoltage: data.readUInt16BE(0) / 1000,
      lowestCellVoltage: data.readUInt16BE(3) / 1000,
    }),
  ],
  [0x92, (data) => ({ temperature: data.readUInt8(0) - ZERO_CELSIUS })],
  [
    0x93,
    (data) => ({
      chargeEnabled: data.readUInt8(1) !== 0,
      dischargeEnabled: data.readUInt8(2) !== 0,
      remainingCapacity: data.readUInt32BE(4) / 1000,
    }),
  ],
]);

type Question = Pick<RequestStep, 'createExchange' | 'decode'>;

/** A frame holds an address, the command, the number 8, and that many bytes. */
function oldQuestion([command, read]: [number, (data: Buffer) => Readings]): Question {
  const request = encodeFrame(format, { payload: Buffer.of(FROM_BLUETOOTH, command, DATA_BYTES) });
  return {
    createExchange: exchanges(request, { format }, (answer) => answer[1] === command),
    decode: (answer) => read(answer.subarray(3)),
  };
}

export const dalyBms = defineProfile({
  name: 'daly-bms',
  label: 'Daly battery monitor',
  description: 'Reads the charge, current, temperatures and cells every minute.',
  models: [{ model: 'Daly BMS', maker: 'Daly', advert: { name: /^DL-[0-9A-Z]{6}/ } }],
  readings: [...READINGS, 'highestCellVoltage', 'lowestCellVoltage'],
  options: { intervalMs: intervalOption(DEFAULT_INTERVAL_MS) },
  build({ intervalMs }) {
    let spoken: string | undefined;
    const step = (protocol: string, { createExchange, decode }: Question, isProbe: boolean): RequestStep => ({
      ...{ type: 'request', ...PORT, intervalMs, createExchange },
      applies: () => (spoken === undefined ? isProbe : spoken === protocol),
      decode(answer) {
        const readings = decode(answer);
        spoken = protocol;
        return readings;
      },
    });
    return {
      steps: [
        step('modbus', readRegisters(REGISTERS, registers), true),
        ...[...OLD_COMMANDS].map((each, index) => step('old', oldQuestion(each), index === 0)),
      ],
    };
  },
});
