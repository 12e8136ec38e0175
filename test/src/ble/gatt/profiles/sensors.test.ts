import { describe, expect, it } from 'vitest';
import { littleEndian } from '../../../../../src/ble/radio/simulated/parts';
import { hex } from '../../../../support/hex';
import { program } from './programs';

const words = (...values: number[]) => littleEndian(2, ...values).toString('hex');

describe('SensorTag CC2541', () => {
  const tag = () => program('sensortag-cc2541');

  it.each([
    // The examples of the SHT21's data sheet: 0x6350 is 42.5 %.
    ['aa21', words(0x6000, 0x6352), { temperature: 19.04, humidity: 42.49 }],
    // At 25 °C, a voltage that only cancels the offset means an object as warm as the chip.
    ['aa01', words(-188, 3200), { objectTemperature: 25, temperature_3: 25 }],
    ['aa01', words(0, 3200), { objectTemperature: 29.84, temperature_3: 25 }],
    ['aa01', words(-32768, -1280), { temperature_3: -10 }],
    ['aa11', '40 e0 00', { accelerationX: 1, accelerationY: -0.5, accelerationZ: 0 }],
    ['aa51', words(16384, -32768, 0), { gyroscopeX: 125, gyroscopeY: -250, gyroscopeZ: 0 }],
    ['aa31', words(1024, -2048, 0), { magnetometerX: 31.25, magnetometerY: -62.5, magnetometerZ: 0 }],
    ['aa21', '00000000', {}],
  ])('converts %s %s', (uuid, bytes, readings) => {
    expect(tag().read(uuid, bytes)).toEqual(readings);
  });

  it('gives no pressure before it has the calibration, and keeps one through a blank read', () => {
    const { read, steps } = tag();
    const raw = words(4096, 32768);
    expect(read('aa41', raw)).toEqual({});
    read('aa43', words(40960, 10240, 49152, 3200, 1024, 1000, -800, 32));
    read('aa43', '00'.repeat(16));
    // 10 + 10 °C. Sensitivity 49152 + 100 + 1, offset 16384000 - 409600 + 1024.
    expect(read('aa41', raw)).toEqual({ temperature_2: 20, pressure: 994.81 });
    const writes = steps.filter(({ uuid }) => uuid.includes('aa42')).map(({ data }) => data[0]);
    expect(writes).toEqual([2, 1, 0]);
    expect(tag().read('aa41', raw)).toEqual({});
  });

  it.each([
    ['1.4 (Jul 12 2013)', 4],
    ['1.5 (Oct 23 2013)', 1],
  ])('scales acceleration by the firmware %s', (firmware, accelerationX) => {
    const { read } = tag();
    read('2a26', Buffer.from(`${firmware}\0`).toString('hex'));
    expect(read('aa11', '400000')).toMatchObject({ accelerationX });
  });

  it('leaves off the sensors that are not chosen', () => {
    const { steps } = program('sensortag-cc2541', { sensors: ['gyroscope'], intervalMs: 900 });
    expect(steps).toMatchObject([{ data: hex('07') }, { intervalMs: 900 }, { data: hex('00') }]);
  });
});

it("tells each SensorTag's keys, whose bits differ", () => {
  const pressed = (profile: string) => program(profile).listen('ffe1')(hex('05'));
  expect(pressed('sensortag-cc2650')).toEqual([{ leftKey: true, rightKey: false, reedRelay: true }]);
  expect(pressed('sensortag-cc2541')).toEqual([{ leftKey: false, rightKey: true, sideKey: true }]);
});

describe('the standard services', () => {
  it.each([
    ['battery', '2a19', '57', { battery: 87 }],
    ['battery', '2a19', 'ff', {}],
    ['device-information', '2a29', '41636d650000', { manufacturer: 'Acme' }],
    ['device-information', '2a23', '0102030405060708', { systemId: '0807060504030201' }],
    ['environmental-sensing', '2a6e', '0cfe', { temperature: -5 }],
    ['environmental-sensing', '2a6e', '0080', {}],
    ['environmental-sensing', '2a6f', 'd711', { humidity: 45.67 }],
    ['environmental-sensing', '2a6f', 'ffff', {}],
    ['environmental-sensing', '2a6d', '02760f00', { pressure: 1013.25 }],
    ['environmental-sensing', '2afb', '007d00', { illuminance: 320 }],
    ['environmental-sensing', '2b8c', '2003', { co2: 800 }],
    ['environmental-sensing', '2a7b', 'fd', { dewPoint: -3 }],
    ['heart-rate', '2a38', '01', { sensorLocation: 'chest' }],
  ])('%s reads %s %s', (profile, uuid, bytes, readings) => {
    expect(program(profile).read(uuid, bytes)).toStrictEqual(readings);
  });

  it.each([
    ['heart-rate', '2a37', '00 48', { heartRate: 72 }],
    ['heart-rate', '2a37', '04 48', { heartRate: 72, contact: false }],
    [
      'heart-rate',
      '2a37',
      '1f 2c01 e803 0004 0002',
      { heartRate: 300, contact: true, energyExpended: 1000, rrIntervals: [1000, 500] },
    ],
    ['health-thermometer', '2a1c', '00 6c0100ff', { temperature: 36.4 }],
    ['health-thermometer', '2a1c', '00 ceffffff', { temperature: -5 }],
    ['health-thermometer', '2a1c', '05 da0300ff 03', { temperature: 37, bodySite: 'ear' }],
    [
      'health-thermometer',
      '2a1c',
      '06 25000000 e807021d080005 06',
      { temperature: 37, measuredAt: '2024-02-29T08:00:05', bodySite: 'mouth' },
    ],
    ['health-thermometer', '2a1c', '02 25000000 00000000000000', { temperature: 37 }],
    ['health-thermometer', '2a1c', '00 ffff7f00', {}],
    ['health-thermometer', '2a1c', '00 02008000', {}],
    ['health-thermometer', '2a1e', '00 6c0100ff', { intermediateTemperature: 36.4 }],
  ])('%s hears %s %s', (profile, uuid, bytes, readings) => {
    expect(program(profile).listen(uuid)(hex(bytes))).toStrictEqual([readings]);
  });

  it('refuses a value that is cut short', () => {
    expect(() => program('environmental-sensing').read('2a6d', '0276')).toThrow('pressure needs 4 bytes');
    expect(() => program('heart-rate').listen('2a37')(hex('0148'))).toThrow(RangeError);
  });

  it('decodes a listed instruction as standard, under a free or a given name', () => {
    const read = { type: 'read_once', characteristic_uuid: '2a6e', decode: 'standard' };
    const { steps } = program(null, {}, [read, { ...read, service_uuid: 'aa00' }, { ...read, name: 'oven' }]);
    expect(steps.map((step) => step.decode(hex('5c08')))).toEqual([
      { temperature: 21.4 },
      { temperature_2: 21.4 },
      { oven: 21.4 },
    ]);
    expect(() => program(null, {}, [{ ...read, characteristic_uuid: 'fff1' }])).toThrow(
      'only for a standard',
    );
  });
});
