import { expect, it } from 'vitest';
import { checkSamples, samplesOf } from '../format-checks';
import { bare, be, company, decode, le, offering, zeros } from '../frames';

const cap = (address: string) => company(0x0100, address, le(250_000, 4), le(-1230, 4), 78, 1);

checkSamples(
  samplesOf('tpms', [
    ['TPMS', [cap('81eaca334455')], { pressure: 2500, temperature: -12.3, battery: 78, problem: true }],
    [
      'TPMS BR',
      [offering(0x27a5), bare(0x80, 30, 0xf4, be(500), '0000')],
      { pressure: 2447, temperature: -12, voltage: 3 },
    ],
    [
      'TMS',
      [company(0x0828, 1, 3, 48, 200, le(3500), zeros(8))],
      { temperature: -12, voltage: 3, pressure: 2500 },
    ],
    ['TMS', [company(0x0828, 1, 2, 48, 200, zeros(8))], { temperature: -12, voltage: 3 }],
  ]),
);

it('leaves alone the owner of the company id', () => {
  expect(decode(cap('010203040506'))).toBeUndefined();
});
