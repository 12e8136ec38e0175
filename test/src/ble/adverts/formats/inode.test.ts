import { checkSamples, samplesOf } from '../format-checks';
import { bare, le, zeros } from '../frames';

const care = (type: number, ...values: number[]) => [
  bare(0x90, type, le(0x9000), le(0), ...values.map((each) => le(each)), zeros(12)),
];
const meter = (unit: number) => [
  bare(0x94, 0x82, le(10), le(123_456, 4), le((unit << 14) + 1000), 0x10, le(0)),
];
const [CARE, METER] = [
  { battery: 80, batteryLow: false },
  { battery: 100, batteryLow: true },
];

checkSamples(
  samplesOf('inode', [
    ['Energy Meter', meter(0), { power: 600, energy: 123.456, ...METER }],
    ['Energy Meter', meter(1), { flowRate: 0.6, gas: 123.456, ...METER }],
    ['Care Sensor 1', care(0x91, 0x8000, 8192 - 12, 0), { temperature: -12, moving: true, ...CARE }],
    ['Care Sensor T', care(0x9a, 0, 8192 - 200, 0), { temperature: -12.5, ...CARE }],
    ['Care Sensor PT', care(0x9c, 16_212, -55 * 480, 0), { temperature: -12.5, pressure: 1013.25, ...CARE }],
    ['Care Sensor HT', care(0x9b, 0, 4096, 8192), { temperature: -2.92, humidity: 56.5, ...CARE }],
  ]),
);
