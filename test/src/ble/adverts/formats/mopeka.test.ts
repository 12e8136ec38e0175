import { expect, it } from 'vitest';
import { checkSamples, samplesOf } from '../format-checks';
import { bytes, company, decode, le, offering } from '../frames';

/** An echo of 1000 µs at -10 °C. */
const tank = (type: number, quality = 3, tail = '334455') => [
  company(0x0059, type, 88, 30, le(1000 + (quality << 14)), tail, '0000'),
];
const REST = { temperature: -10, voltage: 2.75, battery: 85 };
const at = (distance: number) => ({ distance, echoQuality: 100, ...REST });
const tagged = (...tags: string[]) => ({ listed: () => ({ model: null, tags }) });

checkSamples(
  samplesOf('mopeka', [
    ['Pro Check', tank(3), at(0.483)],
    ['Pro Check', [offering(0xfee5), ...tank(3, 0, '000000')], { echoQuality: 0, ...REST }],
    ['Pro Check H2O', tank(5), at(0.682)],
    ['TD40/TD200', tank(10), at(0.162)],
    ['Pro Check Universal', tank(12), at(0.679), tagged('shed', 'medium:diesel')],
    ['Pro Check Universal', tank(12), at(0.483), tagged('medium:soup', 'water')],
  ]),
);

it("leaves alone others who use Nordic's id", () => {
  expect(decode(bytes(...tank(3, 3, '000000')))).toBeUndefined();
});
