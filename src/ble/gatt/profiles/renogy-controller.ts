// A Rover, Wanderer or Adventurer solar charge controller, behind a BT-1 or BT-2 module.
import type { Readings } from '../model/steps';
import { readRegisters } from './common/modbus';
import { integerOption, intervalOption } from './common/options';
import { defineProfile } from './common/profile';
import { known } from './common/units';

const PORT = { uuid: 'fff1', writeTo: { uuid: 'ffd1', serviceUuid: 'ffd0' } };
const REGISTERS = { first: 0x100, count: 34 };
const ANY_UNIT = 0xff;
const CHARGING_STATES = ['off', 'on', 'mppt', 'equalizing', 'boost', 'floating', 'current limiting'];

/** The top bit is the sign. */
const celsius = (byte: number): number => (byte & 0x80 ? 0x80 - byte : byte);

function registers(data: Buffer): Readings {
  const register = (number: number): number => data.readUInt16BE(2 * number);
  return known({
    battery: register(0),
    voltage: register(1) / 10,
    current: register(2) / 100,
    temperature: celsius(register(3) & 0xff),
    temperature_2: celsius(register(3) >> 8),
    loadVoltage: register(4) / 10,
    loadCurrent: register(5) / 100,
    loadPower: register(6),
    solarVoltage: register(7) / 10,
    solarCurrent: register(8) / 100,
    solarPower: register(9),
    energyToday: register(19) / 1000,
    energy: data.readUInt32BE(2 * 28) / 1000,
    loadOn: (register(32) & 0x8000) !== 0,
    chargingState: CHARGING_STATES[register(32) & 0xff],
  });
}

export const renogyController = defineProfile({
  name: 'renogy-controller',
  label: 'Renogy charge controller',
  description: 'Reads the battery, the panels and the load every minute.',
  models: [{ model: 'Renogy controller', maker: 'Renogy', advert: { name: /^BT-TH-/ } }],
  readings: Object.keys(registers(Buffer.alloc(2 * REGISTERS.count))),
  options: {
    intervalMs: intervalOption(60_000),
    unit: integerOption('Modbus address', ANY_UNIT, { min: 1, max: 255, unit: '' }),
  },
  build: ({ intervalMs, unit }) => ({
    steps: [{ type: 'request', ...PORT, intervalMs, ...readRegisters({ unit, ...REGISTERS }, registers) }],
  }),
});
