// The objects of BTHome v2 (https://bthome.io/format), under this pack's names and units.
import type { Payload } from '../decoder';

export interface BthomeObject {
  readonly name: string;
  /** In bytes, or as a function of the length byte that comes first. */
  readonly size: number | ((length: number) => number);
  /** Gives `undefined` for "nothing happened". */
  readonly read: (bytes: Buffer) => Payload[string];
  /** Puts a number into this pack's unit. Version 1 needs it, as it gives each value's size and sign itself. */
  readonly scale?: (raw: number) => number;
  readonly isEvent?: boolean;
  /** The name of the second byte, where there is one. */
  readonly argument?: string;
}

// Dividing last keeps 2506 hundredths at exactly 25.06.
function unsigned(name: string, size: number, divisor = 1, factor = 1): BthomeObject {
  const scale = (raw: number): number => (raw * factor) / divisor;
  return { name, size, scale, read: (bytes) => scale(bytes.readUIntLE(0, size)) };
}

function signed(name: string, size: number, divisor = 1, factor = 1): BthomeObject {
  const scale = (raw: number): number => (raw * factor) / divisor;
  return { name, size, scale, read: (bytes) => scale(bytes.readIntLE(0, size)) };
}

function flag(name: string): BthomeObject {
  return { name, size: 1, read: (bytes) => bytes.readUInt8() !== 0 };
}

const PRESSES = new Map([
  [0x01, 'press'],
  [0x02, 'double_press'],
  [0x03, 'triple_press'],
  [0x04, 'long_press'],
  [0x05, 'long_double_press'],
  [0x06, 'long_triple_press'],
  [0x80, 'hold_press'],
  [0xfe, 'hold_press'], // Shelly's early firmware
]);

/** Steps turned, negative to the left. */
function readDimmer(bytes: Buffer): number | undefined {
  if (bytes[0] === 1) return 0 - bytes.readUInt8(1);
  return bytes[0] === 2 ? bytes.readUInt8(1) : undefined;
}

const COMMANDS = ['off', 'on', 'toggle', 'step_up', 'step_down'];

/** Its length byte counts the arguments, but not the opcode before them. */
const COMMAND: BthomeObject = {
  name: 'command',
  argument: 'steps',
  isEvent: true,
  size: (length) => 1 + (length & 0x1f),
  read: (bytes) => COMMANDS[bytes.readUInt8()],
};

const asGiven = (length: number): number => length;
const readVersion = (bytes: Buffer): string => [...bytes].reverse().join('.');

const FIRST_OF_FLAG_RUN = 0x15;
const FLAG_RUN = `batteryLow batteryCharging carbonMonoxide cold connectivity door garageDoor gasDetected heat light
  unlocked wet motion moving occupancy plug presence problem running safe smoke sound tamper vibration window`;

export const BTHOME_OBJECTS: ReadonlyMap<number, BthomeObject> = new Map<number, BthomeObject>([
  [0x01, unsigned('battery', 1)],
  [0x02, signed('temperature', 2, 100)],
  [0x03, unsigned('humidity', 2, 100)],
  [0x04, unsigned('pressure', 3, 100)],
  [0x05, unsigned('illuminance', 3, 100)],
  [0x06, unsigned('mass', 2, 100)],
  [0x07, unsigned('mass', 2, 1e10, 45_359_237)], // hundredths of a pound
  [0x08, signed('dewPoint', 2, 100)],
  [0x09, unsigned('count', 1)],
  [0x0a, unsigned('energy', 3, 1000)],
  [0x0b, unsigned('power', 3, 100)],
  [0x0c, unsigned('voltage', 2, 1000)],
  [0x0d, unsigned('pm25', 2)],
  [0x0e, unsigned('pm10', 2)],
  [0x0f, flag('state')],
  [0x10, flag('powerOn')],
  [0x11, flag('opening')],
  [0x12, unsigned('co2', 2)],
  [0x13, unsigned('tvoc', 2)],
  [0x14, unsigned('moisture', 2, 100)],
  ...FLAG_RUN.split(/\s+/).map((name, index) => [FIRST_OF_FLAG_RUN + index, flag(name)] as const),
  [0x2e, unsigned('humidity', 1)],
  [0x2f, unsigned('moisture', 1)],
  [0x3a, { name: 'button', size: 1, isEvent: true, read: (bytes) => PRESSES.get(bytes.readUInt8()) }],
  [0x3b, COMMAND],
  [0x3c, { name: 'dimmer', size: 2, isEvent: true, read: readDimmer }],
  [0x3d, unsigned('count', 2)],
  [0x3e, unsigned('count', 4)],
  [0x3f, signed('rotation', 2, 10)],
  [0x40, unsigned('distance', 2, 1000)],
  [0x41, unsigned('distance', 2, 10)],
  [0x42, unsigned('duration', 3, 1000)],
  [0x43, unsigned('current', 2, 1000)],
  [0x44, unsigned('speed', 2, 100)],
  [0x45, signed('temperature', 2, 10)],
  [0x46, unsigned('uvIndex', 1, 10)],
  [0x47, unsigned('volume', 2, 10)],
  [0x48, unsigned('volume', 2, 1000)],
  [0x49, unsigned('flowRate', 2, 1000)],
  [0x4a, unsigned('voltage', 2, 10)],
  [0x4b, unsigned('gas', 3, 1000)],
  [0x4c, unsigned('gas', 4, 1000)],
  [0x4d, unsigned('energy', 4, 1000)],
  [0x4e, unsigned('volume', 4, 1000)],
  [0x4f, unsigned('water', 4, 1000)],
  [0x50, unsigned('time', 4, 1, 1000)],
  [0x51, unsigned('acceleration', 2, 1000)],
  [0x52, unsigned('gyroscope', 2, 1000)],
  [0x53, { name: 'text', size: asGiven, read: (bytes) => bytes.toString('utf8') }],
  [0x54, { name: 'raw', size: asGiven, read: (bytes) => bytes.toString('hex') }],
  [0x55, unsigned('volumeStorage', 4, 1000)],
  [0x56, unsigned('conductivity', 2)],
  [0x57, signed('temperature', 1)],
  [0x58, signed('temperature', 1, 100, 35)],
  [0x59, signed('count', 1)],
  [0x5a, signed('count', 2)],
  [0x5b, signed('count', 4)],
  [0x5c, signed('power', 4, 100)],
  [0x5d, signed('current', 2, 1000)],
  [0x5e, unsigned('direction', 2, 100)],
  [0x5f, unsigned('precipitation', 2, 10)],
  [0x60, unsigned('channel', 1)],
  [0x61, unsigned('rotationalSpeed', 2)],
  [0x62, signed('speed', 4, 1e6)],
  [0x63, signed('acceleration', 4, 1e6)],
  [0x64, unsigned('lightLevel', 1)],
  [0x65, unsigned('settingsRevision', 1)],
  [0xf0, unsigned('deviceType', 2)],
  [0xf1, { name: 'firmware', size: 4, read: readVersion }],
  [0xf2, { name: 'firmware', size: 3, read: readVersion }],
]);
