import { expect, it } from 'vitest';
import { checkSamples, samplesOf } from '../format-checks';
import { bytes, company, decode, le, zeros } from '../frames';

const aranet4 = (flags: number, co2: number) => [
  company(0x0702, flags, '0e0401 000c0f01', le(co2), le(415), le(10_132), 45, 78, zeros(6)),
];
const typed = (type: number, values: Buffer) => [
  company(0x0702, type, '21 040401 00', values, 0, 78, zeros(6)),
];
const ROOM = { temperature: 20.75, pressure: 1013.2, humidity: 45, battery: 78 };

checkSamples(
  samplesOf('aranet', [
    ['Aranet4', aranet4(0x21, 800), { co2: 800, ...ROOM }],
    ['Aranet4', aranet4(0x21, 0x8002), ROOM],
    [
      'Aranet2',
      typed(1, bytes(zeros(4), le(-246), le(0), le(456))),
      { temperature: -12.3, humidity: 45.6, battery: 78 },
    ],
    [
      'Aranet Radiation',
      typed(2, bytes(le(12_500, 4), le(60, 4), le(110))),
      { dose: 12.5, doseRate: 0.11, battery: 78 },
    ],
    ['Aranet Radon', typed(3, bytes(zeros(2), le(42), le(415), le(10_132), le(450))), { radon: 42, ...ROOM }],
    [
      'Aranet Radon',
      typed(3, bytes(zeros(2), le(42), le(0), le(10_132), le(0))),
      { radon: 42, pressure: 1013.2, battery: 78 },
    ],
  ]),
);

it('says when the owner has yet to allow the values', () => {
  expect(decode(company(0x0702, '01 0e0401 000c0f'))).toMatchObject({
    model: 'Aranet4',
    problem: 'integrations are off',
  });
});
