// MiBeacon's objects, under this pack's names and units. Values are little-endian.
import type { Payload } from '../decoder';
import { numbered, percent, rounded, unless } from '../readings';
import { PRESSES, readKey, readPress } from './mibeacon-buttons';

type Read = (value: Buffer, model: string | undefined) => Payload;

export interface MiBeaconObject {
  /** The fewest bytes that it can be read from. */
  readonly size: number;
  readonly read: Read;
  readonly isEvent?: boolean;
}

/** From here on a product may give an id its own meaning, so for an unknown one the size must fit exactly. */
export const FIRST_PRODUCT_OBJECT = 0x4000;

// The maker's app shows motion until it has been still for longer than this.
const MOTION_SECONDS = 30;

const state = (size: number, read: Read): MiBeaconObject => ({ size, read });
const event = (size: number, read: Read): MiBeaconObject => ({ size, read, isEvent: true });
const flag = (name: string): MiBeaconObject => state(1, ([byte]) => ({ [name]: byte !== 0 }));
const share = (name: string): MiBeaconObject => state(1, (value) => ({ [name]: percent(value.readUInt8()) }));
const float = (name: string): MiBeaconObject =>
  state(4, (value) => ({ [name]: rounded(value.readFloatLE(), 2) }));

const stillFor = (size: number): MiBeaconObject =>
  state(size, (value) => ({ motion: value.readUIntLE(0, size) <= MOTION_SECONDS }));

/** Open, shut, and open for too long, in the codes of one object. */
const contact = (open: number, shut: number, leftOpen = -1): MiBeaconObject =>
  state(1, ([code]) => {
    if (code === leftOpen) return { opening: true, leftOpen: true };
    return code === open || code === shut ? { opening: code === open } : {};
  });

/** Some models send 100 or more for light and less for dark, in place of lux. */
const brightness: Read = (value, model) => {
  const level = value.readUIntLE(0, 3);
  const isCoarse = model === 'MJYD02YL' || model === 'MCCGQ02HL' || model === 'RTCGQ02LM';
  return isCoarse ? { light: level >= 100 } : { illuminance: level };
};

/** What was done to a lock: opened from outside or inside, or locked in one of three ways. */
const UNLOCKED_BY_ACTION = new Map([
  [0, true],
  [4, true],
  [1, false],
  [5, false],
  [8, false],
]);

const sleep = state(1, ([code = 0]) => (code < 2 ? { sleeping: code === 1 } : {}));

/** It starts with 0, and ends with another code and, at `scoreAt`, marks for how well it went. */
const brushing = (scoreAt: number): MiBeaconObject =>
  state(1, (value) => ({ running: value[0] === 0, score: value[0] === 0 ? undefined : value[scoreAt] }));

/** The S400 sends the impedance at its second frequency afterwards, without a mass. */
const bodyComposition: Read = (value) => {
  const bits = value.readUInt32LE(1);
  const [mass, beats] = [unless(0, bits & 0x7ff, 10), (bits >> 11) & 0x7f];
  return {
    mass,
    heartRate: beats > 0 && beats < 0x7f ? beats + 50 : undefined,
    [numbered('impedance', mass === undefined ? 2 : 1)]: unless(0, bits >>> 18, 10),
  };
};

const PRESS_OBJECTS = [0x4a0c, 0x4e0c, 0x560c].flatMap((first) =>
  PRESSES.map(
    (press, index) =>
      [first + index, event(0, ([which = 0], model) => readPress(press, which, model))] as const,
  ),
);

const tenths = (value: Buffer, at: number): number => value.readInt16LE(at) / 10;

export const MIBEACON_OBJECTS: ReadonlyMap<number, MiBeaconObject> = new Map([
  [0x0003, event(0, () => ({ motion: true }))],
  [0x0007, contact(0, 1, 2)],
  [0x0008, state(1, ([armed], model) => (model === 'DSL-C08' ? { unlocked: armed === 0 } : {}))],
  [0x000a, state(2, (value) => ({ temperature: value.readInt16LE() / 100 }))],
  [0x000b, event(9, (value) => ({ unlocked: UNLOCKED_BY_ACTION.get(value.readUInt8() & 0x0f) }))],
  [0x000f, event(3, (value, model) => ({ motion: true, ...brightness(value, model) }))],
  [0x0010, brushing(1)],
  [0x1001, event(3, readKey)],
  [0x1004, state(2, (value) => ({ temperature: tenths(value, 0) }))],
  [0x1005, state(2, (value) => ({ powerOn: value[0] !== 0, temperature: value.readUInt8(1) }))],
  [0x1006, state(2, (value) => ({ humidity: percent(tenths(value, 0)) }))],
  [0x1007, state(3, brightness)],
  [0x1008, share('moisture')],
  [0x1009, state(2, (value) => ({ conductivity: value.readUInt16LE() }))],
  [0x100a, share('battery')],
  [0x100d, state(4, (value) => ({ temperature: tenths(value, 0), humidity: percent(tenths(value, 2)) }))],
  [0x100e, state(1, ([bits = 0], model) => (model === 'DSL-C08' ? { unlocked: (bits & 1) === 0 } : {}))],
  [0x1010, state(2, (value) => ({ formaldehyde: value.readUInt16LE() / 100 }))],
  [0x1012, flag('powerOn')],
  [0x1013, share('consumable')],
  [0x1014, flag('wet')],
  [0x1015, flag('smoke')],
  [0x1017, stillFor(4)],
  [0x1018, flag('light')],
  [0x1019, contact(0, 1, 2)],
  [0x101b, state(0, () => ({ motion: false }))],
  [
    0x2000,
    state(5, (value) => ({
      temperature: value.readInt16LE(0) / 100,
      temperature_2: value.readInt16LE(2) / 100,
      battery: percent(value.readUInt8(4)),
    })),
  ],
  [0x3003, brushing(5)],
  [0x4801, float('temperature')],
  [0x4802, share('humidity')],
  [0x4803, share('battery')],
  [0x4804, contact(1, 2)],
  [0x4805, float('illuminance')],
  [0x4806, flag('wet')],
  [0x4808, float('humidity')],
  [0x480c, contact(0, 1)],
  [0x4810, sleep],
  [0x4811, flag('snoring')],
  [0x4818, stillFor(2)],
  [0x483c, flag('occupancy')],
  [0x484e, state(1, ([code], model) => ({ occupancy: model === 'XMOSB01XS' ? code === 1 : code !== 0 }))],
  [0x487b, flag('wet_2')],
  [0x4a01, flag('batteryLow')],
  [0x4a08, event(4, (value) => ({ motion: true, illuminance: rounded(value.readFloatLE(), 2) }))],
  [0x4a0f, state(1, ([code]) => ({ tamper: code === 1 }))],
  [0x4a12, contact(1, 2)],
  [0x4a13, event(1, ([code]) => (code === 1 ? { button: 'press' } : {}))],
  [0x4a1a, contact(-1, -1, 1)],
  [
    0x4a68,
    state(1, ([code = 0]) => (code < 4 ? { [numbered('wet', 1 + (code >> 1))]: code % 2 === 0 } : {})),
  ],
  [0x4c01, float('temperature')],
  [0x4c02, share('humidity')],
  [0x4c03, share('battery')],
  [0x4c08, float('humidity')],
  [0x4e01, flag('batteryLow')],
  [
    0x4e16,
    event(1, (value) => {
      // One byte from a bed sensor, nine from a scale.
      if (value.length >= 9) return { mass: unless(0, value.readUInt32LE(1), 100) };
      return value.length === 1 && value[0] === 1 ? { occupancy: true } : {};
    }),
  ],
  [0x4e17, state(1, ([code]) => (code === 1 ? { occupancy: false } : {}))],
  [0x5003, share('battery')],
  [0x5010, sleep],
  [0x5011, flag('snoring')],
  [0x5403, share('battery')],
  [0x5413, state(1, ([code], model) => (model === 'ES5BB' ? { occupancy_2: code !== 0 } : {}))],
  [0x5601, flag('batteryLow')],
  [0x5a16, event(1, ([code]) => (code === 3 ? { button: 'double_press' } : { occupancy: code === 1 }))],
  [0x6012, share('humidity')],
  [0x605d, state(1, (value) => ({ temperature: value.readInt8() }))],
  [0x6e16, event(9, bodyComposition)],
  ...PRESS_OBJECTS,
]);
