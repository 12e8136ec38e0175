import { checkSamples, samplesOf } from '../format-checks';
import { bare, le, named, zeros } from '../frames';

const sensor = (type: number, ...parts) => [
  named('MOCREO'),
  bare(1, type, 7, 1, 0x80 + 78, 0xb0, ...parts, zeros(7)),
];

checkSamples(
  samplesOf('mocreo', [
    ['ST6', sensor(0x83, le(-1230), le(4560), 0), { temperature: -12.3, humidity: 45.6, battery: 78 }],
    ['ST10', sensor(0x87, le(-8000), zeros(3)), { temperature: -80, battery: 78 }],
    ['SW2', sensor(0x82, zeros(4), 1), { wet: true, battery: 78 }],
  ]),
);
