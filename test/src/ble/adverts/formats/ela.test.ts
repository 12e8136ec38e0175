import { checkSamples, samplesOf } from '../format-checks';
import { company, le, named, service } from '../frames';

checkSamples(
  samplesOf('ela', [
    [
      'Blue Puck RHT',
      [named('P RHT 900001'), company(0x0757, 0x21, 45, 0x12, le(-1230))],
      { temperature: -12.3, humidity: 45 },
    ],
    ['Blue Puck RHT', [named('P RHT 900001'), service(0x2a6f, 45)], { humidity: 45 }],
    ['Blue Coin T', [named('C T 800001'), service(0x2a6e, le(-1230))], { temperature: -12.3 }],
    ['Blue Puck MAG', [named('P MAG 000001'), service(0x2a06, le(21))], { opening: false, count: 10 }],
    ['ELA tag', [company(0x0757, 0x12, 'ff7f')], undefined],
    ['ELA tag', [company(0x0757, 0x92, le(7))], { motion: true, count: 3 }],
    [
      'ELA tag',
      [company(0x0757, 0x56, le(-500), le(0), le(1000))],
      { accelerationX: -0.5, accelerationY: 0, accelerationZ: 1 },
    ],
    ['ELA tag', [company(0x0757, 0xf2, le(2950))], { voltage: 2.95 }],
  ]),
);
