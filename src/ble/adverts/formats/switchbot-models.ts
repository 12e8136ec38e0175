// What each SwitchBot product sends. Manufacturer data starts with six bytes of address and one of a counter.
import type { Payload } from '../decoder';
import { hasBits, percent, withSign } from '../readings';

interface Section {
  /** The fewest that it can be read from. */
  readonly bytes: number;
  readonly read: (data: Buffer) => Payload | undefined;
}

export interface SwitchBotLayout {
  /** Its manufacturer data. */
  readonly made?: Section;
  readonly service?: Section;
  /** Where a packet has both, the manufacturer data is read unless this is set. */
  readonly prefersService?: boolean;
  readonly hasBatteryInService?: boolean;
}

interface Group {
  readonly readings: string;
  readonly products: readonly (readonly [type: number, model: string, layout: SwitchBotLayout])[];
}

const MOST_CO2_PPM = 9999;
/** The lux that each of a hub's light levels stands for, from level 1. */
const HUB_2_LUX = [
  0, 10, 20, 30, 40, 50, 60, 70, 80, 90, 105, 205, 317, 416, 510, 610, 707, 801, 897, 1023, 1091,
];
const HUB_3_LUX = [0, 50, 90, 205, 317, 510, 610, 707, 801, 1023];
const LOCK_STATE = { locked: 0, jammedLocking: 4, jammedUnlocking: 5, halfLocked: 7 };

const made = (bytes: number, read: Section['read']): SwitchBotLayout => ({ made: { bytes, read } });
const service = (bytes: number, read: Section['read']): SwitchBotLayout => ({ service: { bytes, read } });
const withBattery = (...parts: SwitchBotLayout[]): SwitchBotLayout =>
  parts.reduce((all, part) => ({ ...all, ...part }), { hasBatteryInService: true });

/** Seven bits of per cent, below a flag. */
const share = (data: Buffer, at: number): number | undefined => percent(data.readUInt8(at) & 0x7f);
const isOn = (data: Buffer, at = 7): boolean => hasBits(data, at, 0x80);

/** Whole degrees below a bit that is set above zero. */
function degrees(data: Buffer, at: number, tenths: number): number {
  return withSign(!hasBits(data, at, 0x80), ((data.readUInt8(at) & 0x7f) * 10 + tenths) / 10);
}

function climate(data: Buffer, at: number): Payload | undefined {
  const [temperature, humidity] = [degrees(data, at + 1, data.readUInt8(at) & 0x0f), share(data, at + 2)];
  // It sends zeros until it has measured.
  return temperature === 0 && humidity === 0 ? undefined : { temperature, humidity };
}

function co2Meter(data: Buffer): Payload | undefined {
  const values = climate(data, 8);
  const co2 = data.length >= 15 ? data.readUInt16BE(13) : Infinity;
  return values && { ...values, co2: co2 <= MOST_CO2_PPM ? co2 : undefined };
}

function hub(data: Buffer, lightLevel: number, lux: readonly number[]): Payload {
  return lightLevel === 0
    ? { ...climate(data, 13) }
    : { ...climate(data, 13), lightLevel, illuminance: lux[lightLevel - 1] };
}

/** `door` is 1 when it is open and 2 when it has been for too long. The count is of presses, up to 15. */
function contact(motion: boolean, door: number, light: boolean, counts: number): Payload {
  return { opening: door !== 0, leftOpen: door >= 2, motion, light, count: counts & 0x0f };
}

/** The device counts how far it is closed. */
function cover(data: Buffer, at: number, moving: boolean): Payload {
  return {
    position: 100 - Math.min(data.readUInt8(at) & 0x7f, 100),
    moving,
    lightLevel: data.readUInt8(at + 1) >> 4,
  };
}

function lock(state: number): Payload {
  return {
    unlocked: state !== LOCK_STATE.locked && state !== LOCK_STATE.halfLocked,
    problem: state === LOCK_STATE.jammedLocking || state === LOCK_STATE.jammedUnlocking,
  };
}

const firstLock = (data: Buffer): Payload => lock((data.readUInt8(7) >> 4) & 0x07);

const OUTDOOR_METER = withBattery(made(11, (data) => climate(data, 8)));
const METER = withBattery(
  OUTDOOR_METER,
  { prefersService: true },
  service(6, (data) => climate(data, 3)),
);
const CONTACT = withBattery(
  made(13, (data) =>
    contact(isOn(data), (data.readUInt8(7) >> 4) & 3, hasBits(data, 7, 0x40), data.readUInt8(12)),
  ),
  service(9, (data) =>
    contact(hasBits(data, 1, 0x40), (data.readUInt8(3) >> 1) & 3, hasBits(data, 3, 1), data.readUInt8(8)),
  ),
);
const MOTION = withBattery(
  made(8, (data) => ({ motion: hasBits(data, 7, 0x40), light: hasBits(data, 7, 0x20) })),
  service(6, (data) => ({ motion: hasBits(data, 1, 0x40), light: hasBits(data, 5, 0x02) })),
);
const CURTAIN = withBattery(
  made(11, (data) => ({
    ...cover(data, 8, isOn(data, 8)),
    battery: data.length >= 13 ? share(data, 12) : undefined,
  })),
  service(5, (data) => cover(data, 3, isOn(data, 3))),
);
const PLUG = made(12, (data) => ({ powerOn: isOn(data), power: (data.readUInt16BE(10) & 0x7fff) / 10 }));
const METERED_RELAY = made(12, (data) => ({ powerOn: isOn(data), power: data.readUInt16BE(10) }));
const LITE_LOCK = withBattery(made(9, firstLock));
const PRO_LOCK = made(12, (data) => ({
  ...lock((data.readUInt8(7) >> 3) & 0x0f),
  door: hasBits(data, 8, 0x10),
  leftOpen: hasBits(data, 11, 0x80),
  battery: share(data, 9),
}));
const BATTERY_ONLY = withBattery(service(3, () => ({})));
const VISION_KEYPAD = made(9, (data) => ({
  battery: share(data, 7),
  batteryCharging: isOn(data),
  tamper: hasBits(data, 8, 0x02),
}));
const LIGHT = made(8, (data) => ({ powerOn: isOn(data), brightness: share(data, 7) }));
const CEILING_LIGHT = made(11, (data) => ({ powerOn: isOn(data, 10), brightness: share(data, 7) }));
const FAN = made(10, (data) => ({ powerOn: isOn(data), battery: share(data, 8), fanSpeed: share(data, 9) }));
const PURIFIER = made(10, (data) => ({ powerOn: isOn(data), fanSpeed: share(data, 9) }));
const VACUUM = made(14, (data) => ({ battery: share(data, 12) }));
const SMALL_VACUUM = made(9, (data) => ({ battery: share(data, 8) }));

export const SWITCHBOT_GROUPS: readonly Group[] = [
  {
    readings:
      '`temperature`, `humidity`, `battery`, `co2`; a hub has no battery, and may add `illuminance` and `motion`',
    products: [
      [0x54, 'Meter', METER],
      [0x49, 'Meter Plus', METER],
      [0x57, 'Outdoor Meter', OUTDOOR_METER],
      [0x14, 'Meter Pro', OUTDOOR_METER],
      [0x15, 'Meter Pro CO2', withBattery(made(11, co2Meter))],
      [
        0x1053b0,
        'Weather Station',
        {
          ...made(11, (data) => ({ ...climate(data, 8), battery: share(data, 7) })),
          ...service(9, (data) => ({ ...climate(data, 3), battery: share(data, 2) })),
        },
      ],
      [
        0x10f3d8,
        'Climate Panel',
        made(16, (data) => ({
          ...climate(data, 8),
          battery: share(data, 7),
          motion: isOn(data, 15),
          light: (data.readUInt8(15) & 0x06) === 0x04,
        })),
      ],
      [0x56, 'Hub 2', made(16, (data) => hub(data, data.readUInt8(12) & 0x1f, HUB_2_LUX))],
      [
        0x10b940,
        'Hub 3',
        made(17, (data) => ({ ...hub(data, data.readUInt8(12) & 0x0f, HUB_3_LUX), motion: isOn(data, 16) })),
      ],
      [0x05, 'Hub Mini Matter', made(16, (data) => climate(data, 13))],
    ],
  },
  {
    readings:
      'By model: `opening`, `leftOpen`, `motion`, `occupancy`, `light`, `wet`, `tamper`, `count` (of presses), `battery`',
    products: [
      [0x44, 'Contact Sensor', CONTACT],
      [0x53, 'Motion Sensor', MOTION],
      [
        0x10ccc8,
        'Presence Sensor',
        withBattery(
          made(12, (data) => ({ occupancy: hasBits(data, 7, 0x40), lightLevel: data.readUInt8(11) & 0x1f })),
        ),
      ],
      [
        0x06,
        'Leak Detector',
        made(9, (data) => ({
          wet: hasBits(data, 8, 1),
          tamper: hasBits(data, 8, 2),
          battery: share(data, 7),
          batteryLow: isOn(data),
        })),
      ],
    ],
  },
  {
    readings: '`powerOn`, and `power` where it is measured; the Bot adds `battery`, the opener `garageDoor`',
    products: [
      // A Bot that only presses is never on.
      [0x48, 'Bot', withBattery(service(3, (data) => ({ powerOn: (data.readUInt8(1) & 0xc0) === 0x80 })))],
      [0x47, 'Plug Mini', PLUG],
      [0x4a, 'Plug Mini (JP)', PLUG],
      [0x1f, 'Plug Mini (EU)', METERED_RELAY],
      [0x1b, 'Relay Switch 1', made(8, (data) => ({ powerOn: isOn(data) }))],
      [0x1c, 'Relay Switch 1PM', METERED_RELAY],
      [
        0x1d,
        'Relay Switch 2PM',
        made(14, (data) => ({
          powerOn: isOn(data),
          power: data.readUInt16BE(10),
          powerOn_2: hasBits(data, 7, 0x40),
          power_2: data.readUInt16BE(12),
        })),
      ],
      [
        0x1e,
        'Garage Door Opener',
        made(8, (data) => ({ powerOn: isOn(data), garageDoor: !hasBits(data, 7, 0x20) })),
      ],
    ],
  },
  {
    readings: '`position` or `tilt`, `moving`, `lightLevel`, `battery`',
    products: [
      [0x43, 'Curtain', CURTAIN],
      [0x5b, 'Curtain 3', CURTAIN],
      [0x0c, 'Roller Shade', withBattery(made(10, (data) => cover(data, 8, hasBits(data, 7, 0x06))))],
      [
        0x58,
        'Blind Tilt',
        withBattery(
          made(10, (data) => ({
            tilt: share(data, 8),
            moving: isOn(data, 8),
            lightLevel: data.readUInt8(9) >> 4,
          })),
        ),
      ],
    ],
  },
  {
    readings: '`unlocked`, `problem` (jammed), `battery`; with a door sensor `door` and `leftOpen`',
    products: [
      [
        0x4f,
        'Lock',
        withBattery(
          made(9, (data) => ({
            ...firstLock(data),
            door: hasBits(data, 7, 0x04),
            leftOpen: hasBits(data, 8, 0x20),
          })),
        ),
      ],
      [0x0d, 'Lock Lite', LITE_LOCK],
      [0x116908, 'Lock Vision', LITE_LOCK],
      [0x04, 'Lock Pro', PRO_LOCK],
      [0x10ff90, 'Lock Pro Wi-Fi', PRO_LOCK],
      [0x10a5b8, 'Lock Ultra', PRO_LOCK],
      [0x116909, 'Lock Vision Pro', PRO_LOCK],
    ],
  },
  {
    readings: '`powerOn`, `brightness`',
    products: [
      [0x55, 'Color Bulb', LIGHT],
      [0x52, 'Strip Light', LIGHT],
      [0x10d0b1, 'Strip Light 3', LIGHT],
      [0x10d0b0, 'Floor Lamp', LIGHT],
      [0x10d0b3, 'RGBICWW Strip Light', LIGHT],
      [0x10d0b4, 'RGBICWW Floor Lamp', LIGHT],
      [0x11bb10, 'RGBICWW Ceiling Light', LIGHT],
      [0x10d0b5, 'Neon Wire Rope Light', LIGHT],
      [0x10d0b6, 'Neon Rope Light', LIGHT],
      [0x10d0b7, 'Permanent Outdoor Light', LIGHT],
      [0x1122b8, 'Candle Warmer Lamp', LIGHT],
      [0x51, 'Ceiling Light', CEILING_LIGHT],
      [0x4e, 'Ceiling Light Pro', CEILING_LIGHT],
    ],
  },
  {
    readings: '`powerOn`; by model `fanSpeed`, `temperature`, `targetTemperature`, `humidity`, `battery`',
    products: [
      [0x5e, 'Circulator Fan', FAN],
      [0x110760, 'Standing Fan', FAN],
      [0x0a, 'Air Purifier', PURIFIER],
      [0x0b, 'Air Purifier', PURIFIER],
      [0x17, 'Air Purifier Table', PURIFIER],
      [0x18, 'Air Purifier Table', PURIFIER],
      [0x45, 'Humidifier', service(5, (data) => ({ powerOn: data[1] !== 0 }))],
      [
        0x03,
        'Evaporative Humidifier',
        made(12, (data) => {
          // It passes on the values of a meter, if one is paired with it.
          const humidity = isOn(data, 9) ? share(data, 9) : undefined;
          const temperature = humidity === undefined ? undefined : degrees(data, 10, data.readUInt8(11) >> 4);
          return { powerOn: isOn(data), temperature, humidity };
        }),
      ],
      [
        0x113640,
        'Radiator Thermostat',
        made(11, (data) => ({
          powerOn: isOn(data),
          battery: share(data, 7),
          temperature: degrees(data, 9, data.readUInt8(8) & 0x0f),
          targetTemperature: degrees(data, 10, data.readUInt8(8) >> 4),
        })),
      ],
    ],
  },
  {
    readings: '`battery`; a Keypad Vision adds `batteryCharging` and `tamper`',
    products: [
      [0x42, 'Remote', BATTERY_ONLY],
      [0x59, 'Keypad', BATTERY_ONLY],
      [0x110378, 'Keypad Vision', VISION_KEYPAD],
      [0x115198, 'Keypad Vision Pro', VISION_KEYPAD],
      [0x113e10, 'Art Frame', made(8, (data) => ({ battery: share(data, 7) }))],
      [0x5d, 'K10+', SMALL_VACUUM],
      [0x08, 'K10+ Pro', SMALL_VACUUM],
      [0x13, 'K10+ Pro Combo', VACUUM],
      [0x10fba8, 'K11+', VACUUM],
      [0x0e, 'K20', VACUUM],
      [0x5a, 'S10', VACUUM],
      [0x10e050, 'S20', VACUUM],
    ],
  },
];
