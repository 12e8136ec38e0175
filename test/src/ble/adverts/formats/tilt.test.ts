import { checkSamples, samplesOf } from '../format-checks';
import { be, beacon } from '../frames';

const tilt = (colour: number, major: number, minor: number) => [
  beacon(`a495bb${colour}0c5b14b44b5121370f02d74de`, be(major), be(minor), 0xc5),
];

checkSamples(
  samplesOf('tilt', [
    ['Tilt Green', tilt(2, 68, 1050), { specificGravity: 1.05, temperature: 20 }],
    ['Tilt Pro Pink', tilt(8, 302, 9985), { specificGravity: 0.9985, temperature: -1 }],
    ['Tilt Red', tilt(1, 999, 1005), { firmware: '1005' }],
  ]),
);
