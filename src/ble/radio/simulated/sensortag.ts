// The GATT table and data layouts are those of TI's CC2650 SensorTag User's Guide.
import type { Clock, Stop } from '../../../base/clock';
import { section, SECTION } from '../../adverts/sections';
import { AttRefusal, type VirtualDevice, type VirtualService } from '../virtual-device';
import { discoverable, drift, driftingRssi, fixedText, littleEndian } from './parts';

const INVALID_LENGTH = 0x0d;
const INVALID_VALUE = 0x80;
const PERIOD_UNIT_MS = 10;
const DEFAULT_PERIOD = 100;
const KEY_CHANGE_MS = 15_000;
const BATTERY_NOTIFY_MS = 15_000;

interface Sensor {
  /** The last byte of the short UUIDs of its service, data, configuration and period. */
  readonly ids: readonly [string, string, string, string];
  readonly configBytes: number;
  readonly leastPeriod: number;
  measure(clock: Clock, config: Buffer): Buffer;
}

const roomCelsius = (clock: Clock): number => drift(clock, 22.5, 1.5, 300);

const SENSORS: readonly Sensor[] = [
  // Infrared: object and ambient, in 1/32 °C above two unused bits.
  {
    ids: ['00', '01', '02', '03'],
    configBytes: 1,
    leastPeriod: 30,
    measure: (clock) =>
      littleEndian(2, Math.round(drift(clock, 19, 2, 120) * 32) * 4, Math.round(roomCelsius(clock) * 32) * 4),
  },
  // Humidity: temperature and relative humidity, each as a share of its range.
  {
    ids: ['20', '21', '22', '23'],
    configBytes: 1,
    leastPeriod: 10,
    measure: (clock) =>
      littleEndian(2, ((roomCelsius(clock) + 40) / 165) * 65536, (drift(clock, 46, 6, 420) / 100) * 65536),
  },
  // Barometer: hundredths of °C and of hPa.
  {
    ids: ['40', '41', '42', '44'],
    configBytes: 1,
    leastPeriod: 10,
    measure: (clock) => littleEndian(3, roomCelsius(clock) * 100, drift(clock, 1012, 3, 1800) * 100),
  },
  // Light: hundredths of a lux, as a 4-bit exponent and a 12-bit mantissa.
  {
    ids: ['70', '71', '72', '73'],
    configBytes: 1,
    leastPeriod: 10,
    measure: (clock) => littleEndian(2, 0x4000 + (drift(clock, 320, 80, 200) * 100) / 2 ** 4),
  },
  { ids: ['80', '81', '82', '83'], configBytes: 2, leastPeriod: 10, measure: measureMovement },
];

/** Gyroscope, accelerometer and magnetometer of a tag lying flat. Axes that are off give zero. */
function measureMovement(clock: Clock, config: Buffer): Buffer {
  const bits = config.readUInt16LE();
  const oneG = 32768 / (2 << ((bits >> 8) & 3));
  const axis = (bit: number, middle: number, swing: number): number =>
    bits & (1 << bit) ? drift(clock, middle, swing, 20 + bit) : 0;
  return Buffer.concat([
    littleEndian(2, axis(2, 0, 130), axis(1, 0, 130), axis(0, 0, 130)),
    littleEndian(2, axis(5, 0, oneG / 50), axis(4, 0, oneG / 50), axis(3, oneG, oneG / 50)),
    littleEndian(2, axis(6, 20, 2), axis(6, -5, 2), axis(6, 43, 2)),
  ]);
}

function sensorService(clock: Clock, sensor: Sensor): { service: VirtualService; switchOff: Stop } {
  const uuid = (index: 0 | 1 | 2 | 3): string => `f000aa${sensor.ids[index]}04514000b000000000000000`;
  const config = Buffer.alloc(sensor.configBytes);
  const period = Buffer.of(DEFAULT_PERIOD);
  const isOn = (): boolean => config.readUInt8() !== 0;
  const read = (): Buffer => (isOn() ? sensor.measure(clock, config) : sensor.measure(clock, config).fill(0));
  const store = (setting: Buffer, data: Buffer): void => {
    if (data.length !== setting.length) throw new AttRefusal(INVALID_LENGTH);
    if (setting === period && data.readUInt8() < sensor.leastPeriod) throw new AttRefusal(INVALID_VALUE);
    data.copy(setting);
  };
  const subscribe = (notify: (data: Buffer) => void): Stop => {
    const later = (): Stop =>
      clock.after(period.readUInt8() * PERIOD_UNIT_MS, () => {
        cancel = later();
        if (isOn()) notify(read());
      });
    let cancel = later();
    return () => cancel();
  };
  const settings = [config, period].map((setting) => ({
    uuid: uuid(setting === config ? 2 : 3),
    properties: ['read', 'write'] as const,
    read: () => Buffer.from(setting),
    write: (data: Buffer) => store(setting, data),
  }));
  return {
    service: {
      uuid: uuid(0),
      characteristics: [{ uuid: uuid(1), properties: ['read', 'notify'], read, subscribe }, ...settings],
    },
    switchOff: () => void config.fill(0),
  };
}

function otherServices(clock: Clock): VirtualService[] {
  const battery = (): Buffer => littleEndian(1, drift(clock, 87, 2, 7200));
  const pressKeys = (notify: (data: Buffer) => void): Stop => {
    let pressed = 0;
    return clock.every(KEY_CHANGE_MS, () => notify(Buffer.of((pressed ^= 1))));
  };
  return [
    {
      uuid: '180a',
      characteristics: [
        fixedText('2a24', 'CC2650 SensorTag'),
        fixedText('2a25', 'N.A.'),
        fixedText('2a26', '1.30 (simulated)'),
        fixedText('2a27', 'PCB 1.2/1.3'),
        fixedText('2a29', 'Texas Instruments'),
      ],
    },
    {
      uuid: '180f',
      characteristics: [
        {
          uuid: '2a19',
          properties: ['read', 'notify'],
          read: battery,
          subscribe: (notify) => clock.every(BATTERY_NOTIFY_MS, () => notify(battery())),
        },
      ],
    },
    { uuid: 'ffe0', characteristics: [{ uuid: 'ffe1', properties: ['notify'], subscribe: pressKeys }] },
  ];
}

/** A SensorTag CC2650. Each sensor gives zeros until it is switched on, and goes off when the link ends. */
export function sensorTag(clock: Clock, address = '54:6c:0e:52:f3:01'): VirtualDevice {
  const sensors = SENSORS.map((sensor) => sensorService(clock, sensor));
  return {
    advertIntervalMs: 500,
    advert: () => ({
      address,
      addressType: 'public',
      rssi: driftingRssi(clock, -52),
      data: Buffer.concat([discoverable(), section(SECTION.someUuids16, littleEndian(2, 0xaa80))]),
      scanResponse: Buffer.concat([
        section(SECTION.completeName, Buffer.from('CC2650 SensorTag')),
        section(SECTION.txPower, Buffer.of(0)),
      ]),
    }),
    services: [...otherServices(clock), ...sensors.map(({ service }) => service)],
    connected: () => () => {
      for (const { switchOff } of sensors) switchOff();
    },
  };
}
