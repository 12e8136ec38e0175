import { checkSamples, samplesOf } from '../format-checks';
import { be, service } from '../frames';

const sensor = (flags: number, ...values: number[]) => [
  service(0xfeaa, '2101', flags, ...values.map((each) => be(each))),
];
const COLD = { voltage: 2.95, temperature: -12.25 };
const LEVEL = { accelerationX: -0.5, accelerationY: 0, accelerationZ: 1 };

checkSamples(
  samplesOf('kkm', [
    ['KSensor', sensor(0x07, 2950, -3136, 11_648), { ...COLD, humidity: 45.5 }],
    ['KSensor', sensor(0x0b, 2950, -3136, -500, 0, 1000), { ...COLD, ...LEVEL }],
    ['KSensor', sensor(0x07, 2950, -3136, 11_648, -500, 0, 1000), { ...COLD, humidity: 45.5, ...LEVEL }],
  ]),
);
