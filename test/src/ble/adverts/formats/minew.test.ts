import { checkSamples, samplesOf } from '../format-checks';
import { be, bytes, company, le, MAC_REVERSED, service, zeros } from '../frames';

const plus = (version: number, ...parts) => [service(0xffe1, 0xa1, version, 78, ...parts, MAC_REVERSED)];
const made = (...parts) => [company(0x0639, ...parts)];
const COLD = bytes(be(-12.5 * 256), be(45.5 * 256));
const CLIMATE = { temperature: -12.5, humidity: 45.5 };
const battery = 78;

checkSamples(
  samplesOf('minew', [
    ['Minew tag', plus(0x01, COLD), { ...CLIMATE, battery }],
    [
      'Minew tag',
      plus(0x03, be(-128), be(0), be(256)),
      { accelerationX: -0.5, accelerationY: 0, accelerationZ: 1, battery },
    ],
    ['Minew tag', plus(0x11, be(1)), { motion: true, battery }],
    ['Minew tag', plus(0x12, be(120)), { voc: 120, battery }],
    ['Minew tag', plus(0x17, be(1013.25 * 0x10000, 4)), { pressure: 1013.25, battery }],
    ['Minew tag', plus(0x21, 1), { wet: true, battery }],
    ['S3', made('a303', 78, COLD, MAC_REVERSED, zeros(3)), { ...CLIMATE, battery }],
    ['S4', made('a401', 78, 1, 0, 1, 0, MAC_REVERSED, zeros(2)), { opening: true, tamper: false, battery }],
    ['MSE01', made('5101', 7, 78, 2, zeros(2)), { opening: false, motion: true, battery }],
    ['Minew tag', made('ca03', 0x21, 78, 0x22, 1, zeros(4)), { battery, tamper: true }],
    ['Minew tag', made('ca05 000000', COLD, zeros(15)), CLIMATE],
    ['Minew tag', made('ca18 0007', le(12), le(9), zeros(16)), { entries: 12, exits: 9 }],
    ['Minew tag', made('ca1b 80', Buffer.alloc(21, 7)), undefined],
  ]),
);
