import { expect, it } from 'vitest';
import { checkSamples, samplesOf } from '../format-checks';
import { decode, MAC_REVERSED, service } from '../frames';

const v1 = (objects: string) => [service(0x181c, objects)];

checkSamples(
  samplesOf('bthome', [
    [
      'BTHome sensor',
      v1('020009 230232fb 0303d011 02014e'),
      { temperature: -12.3, humidity: 45.6, battery: 78 },
    ],
    ['BTHome sensor', v1('2202f6 2402320100'), { temperature: -0.1, temperature_2: 3.06 }],
    ['BTHome sensor', v1('43020ce2 4503 00808e45'), { temperature: -7.74, humidity: 45.6 }],
    [
      'BTHome sensor',
      v1(`86 ${MAC_REVERSED} 02ee01 021101 023a02`),
      { opening: true, button: 'double_press' },
    ],
  ]),
);

it('leaves alone other data under its UUID', () => {
  expect(decode(service(0x181c, 'ffffffff'))).toBeUndefined();
});
