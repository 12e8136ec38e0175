import { section } from '../../../../../src/ble/adverts/sections';
import { checkSamples, samplesOf } from '../format-checks';
import { bare, bytes, le } from '../frames';

const offers = (last: string) => section(0x07, bytes('ef09000011d642ba93b89dd7ec090a', last).reverse());
const [COLD, DAMP] = [(40 - 12.3) * 400, 45.6 * 400].map(Math.round);

checkSamples(
  samplesOf('sensorpush', [
    [
      'HT1',
      [offers('a9'), bare(le(2048 + (4096 << 12) + (1 << 26), 4))],
      { temperature: -2.92, humidity: 56.5 },
    ],
    ['HT.w', [offers('b0'), bare(4, le(COLD + 66_001 * DAMP, 4))], { temperature: -12.3, humidity: 45.6 }],
    [
      'HTP.xw',
      [offers('b0'), bare(0, le(COLD + 72_001 * (DAMP + 40_001 * 71_325), 6))],
      { temperature: -12.3, humidity: 45.6, pressure: 1013.25 },
    ],
    ['TC.x', [offers('b0'), bare(8, le(16 * 120, 4))], { temperature: -80 }],
  ]),
);
