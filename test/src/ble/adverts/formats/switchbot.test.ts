import { expect, it } from 'vitest';
import { checkSamples, samplesOf } from '../format-checks';
import { be, bytes, company, decode, MAC, service, zeros } from '../frames';

const made = (...parts) => company(0x0969, MAC, 7, ...parts);
const typed = (type: number, ...parts) => service(0xfd3d, type, 0, 0x80 + 78, ...parts);
const long = (type: string) => typed(0, 0, type);
const COLD = bytes(3, 12, 45);
const CLIMATE = { temperature: -12.3, humidity: 45 };
const battery = 78;

checkSamples(
  samplesOf('switchbot', [
    [
      'Contact Sensor',
      [service(0xfd3d, 0x64, 0x40, 78, 0x05, zeros(4), 0x43)],
      { opening: true, leftOpen: true, motion: true, light: true, count: 3, battery },
    ],
    ['Motion Sensor', [service(0x0d00, 0x73, 0x40, 78, 0, 0, 1)], { motion: true, light: false, battery }],
    ['Bot', [service(0x0d00, 0x48, 0x80, 78)], { powerOn: true, battery }],
    ['Bot', [service(0x0d00, 0x48, 0xc0, 78)], { powerOn: false, battery }],
    ['Curtain', [typed(0x63, 0x80 + 25, 0x31)], { position: 75, moving: true, lightLevel: 3, battery }],
    [
      'Leak Detector',
      [typed(0x26), made(0x80 + 9, 1)],
      { wet: true, tamper: false, battery: 9, batteryLow: true },
    ],
    ['Plug Mini', [typed(0x67), made(0x80, 0, 60, be(0x8000 + 1234))], { powerOn: true, power: 123.4 }],
    [
      'Relay Switch 2PM',
      [typed(0x3d), made(0x40, 0, 0, be(0), be(60))],
      { powerOn: false, power: 0, powerOn_2: true, power_2: 60 },
    ],
    ['Garage Door Opener', [typed(0x3e), made(0x20)], { powerOn: false, garageDoor: false }],
    ['Blind Tilt', [typed(0x78), made(1, 50, 0x20)], { tilt: 50, moving: false, lightLevel: 2, battery }],
    [
      'Roller Shade',
      [typed(0x2c), made(2, 0x80 + 100, 0x10)],
      { position: 0, moving: true, lightLevel: 1, battery },
    ],
    [
      'Lock',
      [typed(0x6f), made(0x84, 0x20)],
      { unlocked: false, problem: false, door: true, leftOpen: true, battery },
    ],
    [
      'Lock Ultra',
      [long('10a5b8'), made(0x80 + (4 << 3), 0, 55, 0, 0)],
      { unlocked: true, problem: true, door: false, leftOpen: false, battery: 55 },
    ],
    [
      'Hub 3',
      [long('10b940'), made(zeros(5), 3, COLD, 0x80)],
      { ...CLIMATE, lightLevel: 3, illuminance: 90, motion: true },
    ],
    ['Hub Mini Matter', [typed(0x25), made(zeros(6), COLD)], CLIMATE],
    [
      'Presence Sensor',
      [long('10ccc8 00'), made(0x40, zeros(3), 0x85)],
      { occupancy: true, lightLevel: 5, battery },
    ],
    ['Color Bulb', [typed(0x75), made(0x80 + 40)], { powerOn: true, brightness: 40 }],
    ['Circulator Fan', [typed(0x7e), made(0x80, 66, 30)], { powerOn: true, battery: 66, fanSpeed: 30 }],
    [
      'Evaporative Humidifier',
      [typed(0x23), made(0, 0, 0x80 + 45, 12, 0x30)],
      { powerOn: false, ...CLIMATE },
    ],
    [
      'Radiator Thermostat',
      [long('113640'), made(0x80 + 78, 0x53, 12, 0x80 + 21)],
      { powerOn: true, battery, temperature: -12.3, targetTemperature: 21.5 },
    ],
    ['Remote', [typed(0x62)], { battery }],
  ]),
);

it('reads the manufacturer data alone once the device list knows the model', () => {
  const listed = () => ({ model: 'Contact Sensor', tags: [] });
  const values = { opening: true, leftOpen: false, motion: true, light: false, count: 2 };
  expect(decode(made(0x90, zeros(4), 2), { listed })?.payload).toEqual(values);
  expect(decode(made(0x90, zeros(4), 2))).toBeUndefined();
});
