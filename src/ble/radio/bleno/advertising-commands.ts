// Advertising in the two sets of commands: Bluetooth Core Specification, volume 4, part E, 7.8.4 to 7.8.9 and 7.8.52 to 7.8.56.
import { u16, wireAddress } from '../hci/commands';

export const LONGEST_DATA = 31;
const ALL_CHANNELS = 0x07;
const NO_PEER = [0, 0, 0, 0, 0, 0, 0];
const ANSWER_ANYONE = 0;

export type AdvertKind = 'connectable' | 'scannable' | 'broadcast';
export type Command = readonly [opcode: number, parameters: readonly number[]];

export interface AdvertisingCommands {
  /** `interval` is in steps of 0.625 ms. */
  parameters(kind: AdvertKind, interval: number, random: boolean): Command;
  randomAddress(address: string): Command;
  data(data: Buffer): Command;
  scanResponse(data: Buffer): Command;
  enable(on: boolean): Command;
}

const LEGACY_KIND = { connectable: 0, scannable: 2, broadcast: 3 };
const padded = (data: Buffer): number[] => [
  data.length,
  ...data,
  ...Buffer.alloc(LONGEST_DATA - data.length),
];

export const LEGACY: AdvertisingCommands = {
  parameters: (kind, interval, random) => [
    0x2006,
    [...u16(interval, interval), LEGACY_KIND[kind], Number(random), ...NO_PEER, ALL_CHANNELS, ANSWER_ANYONE],
  ],
  randomAddress: (address) => [0x2005, wireAddress(address)],
  data: (data) => [0x2008, padded(data)],
  scanResponse: (data) => [0x2009, padded(data)],
  enable: (on) => [0x200a, [Number(on)]],
};

// bluetoothd numbers its own sets from 1.
const SET = 0;
/** These send legacy packets, which every scanner hears. */
const EXTENDED_KIND = { connectable: 0x13, scannable: 0x12, broadcast: 0x10 };
// Any power, the 1M PHY on all channels, set id 0, and no word of scan requests.
const TRANSMISSION = [0x7f, 1, 0, 1, 0, 0];
const whole = (data: Buffer): number[] => [SET, 0x03, 0x01, data.length, ...data];

export const EXTENDED: AdvertisingCommands = {
  parameters(kind, interval, random) {
    const u24 = [...u16(interval), 0];
    const addresses = [Number(random), ...NO_PEER, ANSWER_ANYONE];
    return [
      0x2036,
      [SET, ...u16(EXTENDED_KIND[kind]), ...u24, ...u24, ALL_CHANNELS, ...addresses, ...TRANSMISSION],
    ];
  },
  randomAddress: (address) => [0x2035, [SET, ...wireAddress(address)]],
  data: (data) => [0x2037, whole(data)],
  scanResponse: (data) => [0x2038, whole(data)],
  // One set, with no limit on its time or its number of adverts.
  enable: (on) => [0x2039, [Number(on), 1, SET, 0, 0, 0]],
};
