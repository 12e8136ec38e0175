import { checkSamples, samplesOf } from '../format-checks';
import { company, le, zeros } from '../frames';

const tag = (flags: number, temperature: number) => [
  company(0x094f, 1, flags, zeros(2), le(-128), le(0), le(256), le(temperature), zeros(4), 1, 78),
];
const VALUES = { accelerationX: -0.5, accelerationY: 0, accelerationZ: 1, magnet: true, battery: 78 };

checkSamples(
  samplesOf('mikrotik', [
    ['TG-BT5', tag(0, -12.5 * 256), { ...VALUES, temperature: -12.5 }],
    ['TG-BT5', tag(0, 0x8000), VALUES],
    ['TG-BT5', tag(1, 0), undefined],
  ]),
);
