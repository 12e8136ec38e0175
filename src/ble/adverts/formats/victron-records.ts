// The records of Victron's "Extra manufacturer data": fields of any number of bits, the lowest first.
import type { Payload } from '../decoder';
import { numbered, rounded } from '../readings';

interface Field {
  readonly bits: number;
  readonly read: (raw: number) => Payload;
}

export interface VictronRecord {
  readonly model: string;
  readonly fields: readonly Field[];
}

const MODES = new Map([
  ...'off low_power fault bulk absorption float storage equalize passthrough inverting assisting power_supply'
    .split(' ')
    .entries(),
  [244, 'sustain'],
  [245, 'starting_up'],
  [246, 'repeated_absorption'],
  [247, 'recondition'],
  [248, 'battery_safe'],
  [249, 'active'],
  [252, 'external_control'],
]);

/** The highest value stands for "not available". */
function unsigned(name: string, bits: number, scale: (raw: number) => unknown = (raw) => raw): Field {
  return { bits, read: (raw) => (raw === 2 ** bits - 1 ? {} : { [name]: scale(raw) }) };
}

function signed(name: string, bits: number, divisor = 1): Field {
  const half = 2 ** (bits - 1);
  return {
    bits,
    read: (raw) => (raw === half - 1 ? {} : { [name]: (raw < half ? raw : raw - 2 * half) / divisor }),
  };
}

const tenths = (raw: number): number => raw / 10;
const hundredths = (raw: number): number => raw / 100;
const skipped = (bits: number): Field => ({ bits, read: () => ({}) });

const MODE = unsigned('mode', 8, (raw) => MODES.get(raw));
const ERROR = unsigned('errorCode', 8);
const ALARM = unsigned('alarmCode', 16);
const OFF_REASON = unsigned('offReason', 32);
const VOLTAGE = signed('voltage', 16, 100);
const CURRENT = signed('current', 16, 10);
const SHUNT_CURRENT = signed('current', 22, 1000);
const TEMPERATURE = unsigned('temperature', 7, (raw) => raw - 40);
const TIME_TO_GO = unsigned('timeRemaining', 16, (minutes) => minutes * 60);
const CONSUMED = unsigned('consumedCharge', 20, tenths);
const CHARGE = unsigned('battery', 10, tenths);
const SOLAR_POWER = unsigned('power', 16);
const YIELD = unsigned('energy', 16, hundredths);
const OUTPUT_VOLTAGE = unsigned('outputVoltage', 16, hundredths);

const AUXILIARY_INPUTS = [
  signed('starterVoltage', 16, 100),
  unsigned('midpointVoltage', 16, hundredths),
  unsigned('temperature', 16, (raw) => rounded(raw / 100 - 273.15, 2)),
];
/** Sixteen bits of value, and two that say what it is. */
const AUXILIARY: Field = { bits: 18, read: (raw) => AUXILIARY_INPUTS[raw >> 16]?.read(raw & 0xffff) ?? {} };

/** A cell beyond the range of 2.61 to 3.85 V gives the next step beyond it. */
const CELLS = [1, 2, 3, 4, 5, 6, 7, 8].map((cell) =>
  unsigned(numbered('cellVoltage', cell), 7, (raw) => (260 + raw) / 100),
);
const CHARGER_OUTPUTS = [1, 2, 3].flatMap((output) => [
  unsigned(numbered('voltage', output), 13, hundredths),
  unsigned(numbered('current', output), 11, tenths),
]);
/** How a Multi starts: the battery's current and voltage, and which AC input is in use. */
const MULTI = [MODE, ERROR, CURRENT, unsigned('voltage', 14, hundredths), skipped(2)];

const record = (model: string, ...fields: Field[]): VictronRecord => ({ model, fields });

export const VICTRON_RECORDS: ReadonlyMap<number, VictronRecord> = new Map([
  [0x00, record('Victron device', unsigned('duration', 30), TEMPERATURE)],
  [
    0x01,
    record(
      'Solar charger',
      MODE,
      ERROR,
      VOLTAGE,
      CURRENT,
      YIELD,
      SOLAR_POWER,
      unsigned('outputCurrent', 9, tenths),
    ),
  ],
  [0x02, record('Battery monitor', TIME_TO_GO, VOLTAGE, ALARM, AUXILIARY, SHUNT_CURRENT, CONSUMED, CHARGE)],
  [
    0x03,
    record(
      'Inverter',
      MODE,
      ALARM,
      VOLTAGE,
      unsigned('apparentPower', 16),
      unsigned('acVoltage', 15, hundredths),
      unsigned('acCurrent', 11, tenths),
    ),
  ],
  [
    0x04,
    record(
      'DC-DC converter',
      MODE,
      ERROR,
      unsigned('voltage', 16, hundredths),
      signed('outputVoltage', 16, 100),
      OFF_REASON,
    ),
  ],
  [
    0x05,
    record(
      'Smart Lithium',
      skipped(32),
      unsigned('errorCode', 16),
      ...CELLS,
      unsigned('voltage', 12, hundredths),
      skipped(4),
      TEMPERATURE,
    ),
  ],
  [
    0x06,
    record('Inverter RS', MODE, ERROR, VOLTAGE, CURRENT, SOLAR_POWER, YIELD, signed('acOutputPower', 16)),
  ],
  [
    0x07,
    record(
      'GX device',
      unsigned('voltage', 16, hundredths),
      unsigned('power', 20),
      unsigned('battery', 7),
      signed('batteryPower', 21),
      signed('dcPower', 21),
    ),
  ],
  [
    0x08,
    record('AC charger', MODE, ERROR, ...CHARGER_OUTPUTS, TEMPERATURE, unsigned('acCurrent', 9, tenths)),
  ],
  [
    0x09,
    record(
      'Smart BatteryProtect',
      MODE,
      unsigned('powerOn', 8, (raw) => raw === 1),
      ERROR,
      ALARM,
      skipped(16),
      VOLTAGE,
      OUTPUT_VOLTAGE,
      OFF_REASON,
    ),
  ],
  [
    0x0a,
    record(
      'Lynx Smart BMS',
      ERROR,
      TIME_TO_GO,
      VOLTAGE,
      CURRENT,
      skipped(16),
      unsigned('alarmCode', 18),
      CHARGE,
      CONSUMED,
      TEMPERATURE,
    ),
  ],
  [
    0x0b,
    record('Multi RS', ...MULTI, signed('acInputPower', 16), signed('acOutputPower', 16), SOLAR_POWER, YIELD),
  ],
  [
    0x0c,
    record(
      'VE.Bus inverter',
      ...MULTI,
      signed('acInputPower', 19),
      signed('acOutputPower', 19),
      unsigned('alarmCode', 2),
      TEMPERATURE,
      unsigned('battery', 7),
    ),
  ],
  [0x0d, record('DC energy meter', skipped(16), VOLTAGE, ALARM, AUXILIARY, SHUNT_CURRENT)],
  [
    0x0f,
    record(
      'Orion XS',
      MODE,
      ERROR,
      OUTPUT_VOLTAGE,
      unsigned('outputCurrent', 16, tenths),
      unsigned('voltage', 16, hundredths),
      unsigned('current', 16, tenths),
      OFF_REASON,
    ),
  ],
]);

/** Reads the fields that are there in whole: older firmware sends fewer. */
export function readRecord({ fields }: VictronRecord, data: Buffer): Payload {
  const values: Payload = {};
  let at = 0;
  for (const { bits, read } of fields) {
    const [first, end] = [at >> 3, Math.ceil((at + bits) / 8)];
    if (end > data.length) break;
    Object.assign(values, read(Math.floor(data.readUIntLE(first, end - first) / 2 ** (at & 7)) % 2 ** bits));
    at += bits;
  }
  return values;
}
