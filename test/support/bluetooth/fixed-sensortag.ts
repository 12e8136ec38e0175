// A SensorTag CC2650 whose sensors always give the same bytes, with what TI's formulas make of them.
import { section, SECTION } from '../../../src/ble/adverts/sections';
import type { VirtualDevice, VirtualService } from '../../../src/ble/radio/virtual-device';

export const tagUuid = (id: string) => `f000aa${id}04514000b000000000000000`;

const RAW = {
  // 0x0a00 >> 2 = 640, and 0x0c40 >> 2 = 784; each × 0.03125 °C.
  '0': '000a400c',
  // 0x6000 / 65536 × 165 − 40 °C; 0x8003 without its two status bits / 65536 × 100 %.
  '2': '00600380',
  // 2345 and 101325 hundredths.
  '4': '290900cd8b01',
  // 0x456 × 2³ × 0.01 lx.
  '7': '5634',
  // 16384, −8192, 0 × 500 / 65536 °/s; 2048, −1024, 4096 / 4096 g; 20, −5, 43 µT.
  '8': '004000e00000' + '000800fc0010' + '1400fbff2b00',
};

export const TAG_READINGS = {
  objectTemperature: 20,
  temperature_3: 24.5,
  temperature: 21.88,
  humidity: 50,
  temperature_2: 23.45,
  pressure: 1013.25,
  illuminance: 88.8,
  gyroscopeX: 125,
  gyroscopeY: -62.5,
  gyroscopeZ: 0,
  accelerationX: 0.5,
  accelerationY: -0.25,
  accelerationZ: 1,
  magnetometerX: 20,
  magnetometerY: -5,
  magnetometerZ: 43,
  battery: 87,
};

export const TAG_ON = { '02': '01', '22': '01', '42': '01', '72': '01', '82': '7f02' };
export const TAG_OFF = { '02': '00', '22': '00', '42': '00', '72': '00', '82': '0000' };

/** Each sensor gives zeros until `warmUpMs` after it is switched on. `configs` holds the last write to each. */
export function fixedSensorTag({ address = '54:6c:0e:00:00:01', warmUpMs = 300, raw = {} } = {}) {
  const configs: Record<string, string> = {};
  const sensors = Object.entries({ ...RAW, ...raw }).map(([digit, hex]): VirtualService => {
    let measuresFrom = Infinity;
    const read = () =>
      performance.now() >= measuresFrom ? Buffer.from(hex, 'hex') : Buffer.alloc(hex.length / 2);
    const write = (data: Buffer) => {
      configs[`${digit}2`] = data.toString('hex');
      measuresFrom = data[0] ? performance.now() + warmUpMs : Infinity;
    };
    return {
      uuid: tagUuid(`${digit}0`),
      characteristics: [
        { uuid: tagUuid(`${digit}1`), properties: ['read'], read },
        { uuid: tagUuid(`${digit}2`), properties: ['write'], write },
      ],
    };
  });
  let notifyKeys: ((data: Buffer) => void) | undefined;
  const subscribe = (notify) => {
    notifyKeys = notify;
    return () => (notifyKeys = undefined);
  };
  const device: VirtualDevice = {
    advertIntervalMs: 100,
    advert: () => ({
      address,
      addressType: 'public',
      rssi: -50,
      data: section(SECTION.completeName, Buffer.from('CC2650 SensorTag')),
    }),
    services: [
      ...sensors,
      { uuid: '180f', characteristics: [{ uuid: '2a19', properties: ['read'], read: () => Buffer.of(87) }] },
      { uuid: 'ffe0', characteristics: [{ uuid: 'ffe1', properties: ['notify'], subscribe }] },
    ],
  };
  return { ...device, address, configs, press: (keys: number) => notifyKeys?.(Buffer.of(keys)) };
}
