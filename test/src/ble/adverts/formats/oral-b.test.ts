import { checkSamples, samplesOf } from '../format-checks';
import { company } from '../frames';

const brush = (model: number, state: number, pressure: number, ...rest) => [
  company(0x00dc, 4, model, 5, state, pressure, 1, 30, ...rest),
];
const BRUSHING = { running: true, duration: 90, overpressure: false, batteryCharging: false };

checkSamples(
  samplesOf('oralb', [
    [
      'Genius X D706',
      brush(0x71, 3, 0xb2, 7, 3, 0, 4),
      { ...BRUSHING, mode: 'turbo', sector: 3, overpressure: true },
    ],
    ['iO Series 5', brush(0x35, 3, 0x32, 2, 0xff, 0, 4), { ...BRUSHING, mode: 'gum_care', sector: 4 }],
    [
      'Oral-B toothbrush',
      brush(0xee, 4, 0, 0xff, 1),
      { ...BRUSHING, running: false, sector: 0, batteryCharging: true },
    ],
  ]),
);
