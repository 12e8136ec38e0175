import { checkSamples, samplesOf } from '../format-checks';
import { be, named, service } from '../frames';

const frame = service(0x0318, be(-12.5 * 256), be(45.5 * 256), '01000500 01000000 00010002');

checkSamples(
  samplesOf('radioland', [
    [
      'RDL52832',
      [named('RDL52832'), frame],
      { temperature: -12.5, humidity: 45.5, accelerationX: -0.5, accelerationY: 0, accelerationZ: 1.02 },
    ],
  ]),
);
