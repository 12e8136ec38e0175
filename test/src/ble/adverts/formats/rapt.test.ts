import { checkSamples, samplesOf } from '../format-checks';
import { bare, be, MAC } from '../frames';

const gravity = Buffer.from(Float32Array.of(1050.5).buffer).reverse();
const pill = (version: number) => [
  bare(Buffer.from('RAPT'), version, MAC, be(272 * 128), gravity, be(-8000), be(0), be(16_000), be(78 * 256)),
];
const VALUES = {
  specificGravity: 1.0505,
  temperature: -1.15,
  accelerationX: -0.5,
  accelerationY: 0,
  accelerationZ: 1,
  battery: 78,
};

checkSamples(
  samplesOf('rapt', [
    ['RAPT Pill', pill(1), VALUES],
    ['RAPT Pill', pill(2), VALUES],
    ['RAPT Pill', pill(100), undefined],
  ]),
);
