import { checkSamples, samplesOf } from '../format-checks';
import { le, miBeacon, miObject, zeros } from '../frames';

const of = (product: number, id: number, ...parts) => [miBeacon(product, miObject(id, ...parts))];
const UNKNOWN = 0xfffe;

checkSamples(
  samplesOf('xiaomi', [
    ['PTX-F1', of(0x64c5, 0x4e0c, 4), { button_4: 'press' }],
    ['PTX-F1', of(0x64c5, 0x4e0e, 2), { button_2: 'long_press' }],
    ['XMMF01JQD', of(0x04e1, 0x1001, '010000'), { dimmer: -1 }],
    ['XMMF01JQD', of(0x04e1, 0x1001, '000000'), { dimmer: 1 }],
    ['K9B-1BTN', of(0x1568, 0x1001, '000002'), { button: 'double_press' }],
    ['K9B-2BTN', of(0x1569, 0x1001, '020000'), { button: 'press', button_2: 'press' }],
    ['K9B-2BTN', of(0x1569, 0x1001, '060000'), undefined],
    ['K9B-3BTN', of(0x0dfd, 0x1001, '050001'), { button: 'long_press', button_3: 'long_press' }],
    ['YLKG07YL', of(0x03b6, 0x1001, '000304'), { dimmer: 3 }],
    ['YLKG07YL', of(0x03b6, 0x1001, '010203'), { button: 'long_press' }],
    ['ZNMS16LM', of(0x069e, 0x000b, 0x24, zeros(8)), { unlocked: true }],
    ['ZNMS16LM', of(0x069e, 0x000b, 0xa1, zeros(8)), { unlocked: false }],
    ['M1S-T500', of(0x0489, 0x0010, 1, 85), { running: false, score: 85 }],
    ['MJZNZ018H', of(0x20db, 0x4e16, 1), { occupancy: true }],
    ['MJZNZ018H', of(0x20db, 0x4810, 1), { sleeping: true }],
    [
      'MJTZC01YM',
      of(0x30d9, 0x6e16, 1, le(702 + 20 * 2 ** 11 + 5005 * 2 ** 18, 4), zeros(4)),
      { mass: 70.2, heartRate: 70, impedance: 500.5 },
    ],
    ['MiBeacon sensor', of(UNKNOWN, 0x4803, 78), { battery: 78 }],
    ['MiBeacon sensor', of(UNKNOWN, 0x4803, 78, 0), undefined],
    ['MiBeacon sensor', of(UNKNOWN, 0x4e0c, 2), undefined],
  ]),
);
