import { expect, it } from 'vitest';
import { checkSamples, samplesOf } from '../format-checks';
import { be, company, decode, le, zeros } from '../frames';

const disc = (type: number, ...tenths: number[]) => [
  company(0x0133, type, 78, '0e10 0002', ...tenths.map((each) => be(each)), '0100'),
];
const COLD = { temperature: -12.3, battery: 78 };

checkSamples(
  samplesOf('bluemaestro', [
    ['Tempo Disc T', disc(0x0d, -123), COLD],
    ['Tempo Disc THD', disc(0x17, -123, 456, -215), { ...COLD, humidity: 45.6, dewPoint: -21.5 }],
    ['Tempo Disc THPD', disc(0x1b, -123, 456, 10_132), { ...COLD, humidity: 45.6, pressure: 1013.2 }],
    [
      'Pebble',
      [company(0x0133, 1, le(-200), le(-123), le(50), 45, le(1013), zeros(8))],
      { temperature: -12.3, humidity: 45, pressure: 1013 },
    ],
  ]),
);

it("does not take a warm disc's scan response for a Pebble", () => {
  expect(decode(company(0x0133, be(269), zeros(23)))).toBeUndefined();
});
