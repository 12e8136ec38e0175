import { expect, it } from 'vitest';
import { checkSamples, samplesOf } from '../format-checks';
import { company, decode, le, MAC_REVERSED } from '../frames';

const telegram = (...parts) => company(0x03da, le(700, 4), ...parts, '01020304');
const tilted = le(462 + (512 << 10) + (612 << 20) + 2 ** 31, 4);

checkSamples(
  samplesOf('enocean', [
    ['PTM 215B', [telegram(0x13)], { button: 'press', button_4: 'press' }],
    ['PTM 215B', [telegram(0x04)], { button_2: 'release' }],
    [
      'EnOcean sensor',
      [telegram(0x40, le(-1230), 6, 91, 0x45, le(500), 0x23, 1, 2, 156)],
      { temperature: -12.3, humidity: 45.5, illuminance: 500, opening: true, battery: 78 },
    ],
    [
      'EnOcean sensor',
      [telegram(0x40, '0080', 0x8a, tilted, 0x20, 2)],
      { accelerationX: -0.5, accelerationY: 0, accelerationZ: 1, moving: true, motion: true },
    ],
  ]),
);

it('marks a press as an event', () => {
  expect(decode(telegram(0x03))).toMatchObject({ isEvent: true, sequence: 700 });
});

it('does not read the key in a telegram for commissioning as values', () => {
  expect(decode(company(0x03da, le(700, 4), Buffer.alloc(16, 2), MAC_REVERSED))?.payload).toBeUndefined();
});
