import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { PROFILES } from '../../../../src/ble/gatt/profiles';
import { gattName } from '../../../../src/ble/gatt/recognition/uuid-names';
import { bluetooth } from '../../../../src/ble/gatt/protocol';
import { blankRecord } from '../../../../src/devices/model/sighting';
import { hex } from '../../../support/hex';
import { program, servicesOf } from './profiles/programs';

const nordic = (id: number) => `6e40000${id}b5a3f393e0a9e50e24dcca9e`;
const NORDIC = { [nordic(1)]: { [nordic(2)]: 'write', [nordic(3)]: 'notify' } };
const BATTERY = { '180f': { '2a19': 'read notify' } };
const suggest = (model: string | null, table?) =>
  bluetooth.suggestPlan({ ...blankRecord('x', 'ble'), model, services: table ? servicesOf(table) : null });

describe('the plan suggested', () => {
  it.each([
    ['SensorTag CC2541', 'sensortag-cc2541'],
    ['LightBlue Bean', 'bean'],
    ['HM-10', 'hm10'],
    ['Nordic UART', 'nordic-uart'],
    ['Microchip UART', 'microchip-uart'],
  ])('for the model %s is %s', (model, profile) => {
    expect(suggest(model)).toEqual({ profile, instructions: [] });
  });

  it.each([
    [{ '180d': { '2a37': 'notify' } }, 'heart-rate'],
    [{ '1809': { '2a1c': 'indicate' } }, 'health-thermometer'],
    [{ '181a': { '2a6e': 'read' } }, 'environmental-sensing'],
    [NORDIC, 'nordic-uart'],
    [{ fff0: { fff1: 'read' } }, null],
  ])('for an unknown device with %j is %s, and its battery', (table, profile) => {
    const plan = suggest(null, { ...table, ...BATTERY })!;
    expect(plan).toEqual({
      profile,
      instructions: [
        {
          type: 'read_periodic',
          service_uuid: '180f',
          characteristic_uuid: '2a19',
          interval_in_ms: 60_000,
          decode: 'standard',
        },
      ],
    });
    expect(bluetooth.parsePlan(plan)).toEqual(plan);
  });

  it('takes each standard value in a way that the device allows', () => {
    const plan = suggest(null, { '181a': { '2a6e': 'notify', '2a6f': 'write' }, '180a': { '2a29': 'read' } });
    expect(plan).toMatchObject({
      profile: null,
      instructions: [{ type: 'read_notify' }, { type: 'read_once' }],
    });
  });

  it('is none for a sensor that broadcasts, a device with nothing standard, or a false HM-10', () => {
    expect(suggest('RuuviTag', { ...NORDIC, ...BATTERY })).toBeUndefined();
    expect(suggest(null, { fff0: { fff1: 'read' } })).toBeUndefined();
    expect(suggest('HM-10', { ffe0: { ffe1: 'read notify' } })).toBeUndefined();
  });
});

it('names what a plan asks and a device cannot do', () => {
  const faults = (plan: object, table) =>
    bluetooth.planFaults(bluetooth.parsePlan(plan), table && servicesOf(table));
  const instructions = [
    { type: 'write_at_init', characteristic_uuid: '2a19', data: 'AQ==' },
    { type: 'read_once', characteristic_uuid: '2a19', service_uuid: '180a' },
    { type: 'read_notify', characteristic_uuid: '2a19' },
  ];
  expect(faults({ profile: 'bean', instructions }, BATTERY)).toContain(
    'The characteristic 2a19 (Battery Level) cannot be written.',
  );
  expect(faults({ profile: 'heart-rate', instructions }, BATTERY)).toEqual([
    'The device has none of the characteristics of the profile heart-rate.',
    'The characteristic 2a19 (Battery Level) cannot be written.',
    'The device has no characteristic 2a19 (Battery Level) in the service 180a.',
  ]);
  expect(faults({ profile: 'nordic-uart', options: { writeUuid: 'fff2' } }, NORDIC)).toEqual([
    'The device has no characteristic fff2.',
  ]);
  expect(faults({ instructions }, null)).toEqual([]);
});

it('offers only choices that a plan accepts, with the defaults that it runs by', () => {
  const { profiles, decodeTypes } = bluetooth.planChoices();
  expect(profiles).toHaveLength(PROFILES.length);
  for (const { name, options } of profiles) {
    const defaults = Object.fromEntries(options.map((field) => [field.name, field.default]));
    expect(JSON.stringify(program(name, defaults).steps)).toBe(JSON.stringify(program(name).steps));
  }
  for (const { name, scalable } of decodeTypes) {
    const decode = { type: name, ...(scalable && { scale: 2 }) };
    expect(bluetooth.previewDecode(decode, Buffer.from('12345678'), '2A19')).not.toBeNull();
  }
});

it('previews a decoder, or says why it does not fit', () => {
  expect(bluetooth.previewDecode('standard', hex('5c08'), '0x2A6E')).toEqual({ temperature: 21.4 });
  expect(bluetooth.previewDecode(undefined, hex('5c08'))).toBe('5c 08');
  expect(bluetooth.previewDecode('float32be', hex('7fc00000'))).toBeNull();
  expect(bluetooth.previewDecode({ type: 'uint48be', scale: 0.001 }, hex('ffffffffffff'))).toBe(
    281474976710.655,
  );
  expect(() => bluetooth.previewDecode('uint32', hex('01'))).toThrow('uint32 needs 4 bytes');
});

it('survives any bytes in any decoder of any profile', () => {
  const steps = bluetooth.planChoices().profiles.flatMap(({ name }) => program(name).steps);
  fc.assert(
    fc.property(fc.uint8Array({ maxLength: 24, size: 'max' }), (bytes) => {
      for (const step of steps) {
        let readings: object[] = [];
        try {
          readings = [(step.decode ?? step.decoder?.())?.(Buffer.from(bytes)) ?? []].flat();
        } catch (error) {
          expect(error).not.toBeInstanceOf(TypeError);
        }
        for (const value of readings.flatMap(Object.values))
          expect([NaN, Infinity, undefined]).not.toContain(value);
      }
    }),
    { numRuns: 40 },
  );
});

it('has a name for each UUID that a profile uses, but for those that many makers use', () => {
  const steps = bluetooth.planChoices().profiles.flatMap(({ name }) => program(name).steps);
  expect(new Set(steps.map(({ uuid }) => uuid).filter((uuid) => !gattName(uuid)))).toEqual(
    new Set(['ffe1', 'ff01', 'fff1']),
  );
  expect(gattName('constructor')).toBeUndefined();
});

describe('an Azure IoT Edge v1 file', () => {
  const CONFIG = 'F000AA22-0451-4000-B000-000000000000';
  const module = (device_mac_address: unknown, instructions: unknown = []) => ({
    name: 'Tag',
    args: { controller_index: 0, device_mac_address, instructions },
  });

  it('gives approved devices with plans and their names in the hub, and no key', () => {
    const devices = bluetooth.readDeviceFile({
      modules: [
        { name: 'logger', args: null },
        { name: 'map', args: [{ macAddress: 'aa:bb:cc:00:00:01', deviceId: 'cellar', deviceKey: 'secret' }] },
        module('AA:BB:CC:00:00:01', [
          { type: 'write_once', characteristic_uuid: CONFIG, data: 'AQ==', note: '' },
        ]),
        module('AA:BB:CC:00:00:01', [
          { type: 'read_once', characteristic_uuid: '00002A24-0000-1000-8000-00805F9B34FB' },
        ]),
        { 'module name': 'Old', args: module('AA:BB:CC:00:00:02').args },
      ],
    });
    expect(devices).toEqual([
      {
        id: 'aa:bb:cc:00:00:01',
        status: 'approved',
        alias: 'cellar',
        plan: {
          profile: null,
          instructions: [
            { type: 'write_at_init', characteristic_uuid: 'f000aa2204514000b000000000000000', data: 'AQ==' },
            { type: 'read_once', characteristic_uuid: '2a24' },
          ],
        },
      },
      {
        id: 'aa:bb:cc:00:00:02',
        status: 'approved',
        alias: 'Old',
        plan: { profile: null, instructions: [] },
      },
    ]);
  });

  it.each([
    [[module('<<AA:BB:CC:DD:EE:FF>>')], '"Tag" has no valid device_mac_address'],
    [[module('aabbcc000001', 'read')], 'no list'],
    [[module('aabbcc000001', [{ type: 'read' }])], 'aa:bb:cc:00:00:01 is at fault'],
    [[null, { args: {} }], 'No module has'],
  ])('is refused with its fault named %#', (modules, text) => {
    expect(() => bluetooth.readDeviceFile({ modules })).toThrow(text);
  });

  it.each([[null], [[]], [{ devices: [] }]])('is not taken for %j', (json) => {
    expect(bluetooth.readDeviceFile(json)).toBeUndefined();
  });
});
