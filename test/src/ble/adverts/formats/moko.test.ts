import { checkSamples, samplesOf } from '../format-checks';
import { be, company, le, MAC, service, zeros } from '../frames';

const LEVEL = { accelerationX: -0.5, accelerationY: 0, accelerationZ: 1 };

checkSamples(
  samplesOf('moko', [
    [
      'BeaconX Pro',
      [service(0xfeab, '70 00 0a', be(-123), be(456), be(2950), 3, MAC)],
      { temperature: -12.3, humidity: 45.6, voltage: 2.95 },
    ],
    [
      'BeaconX Pro',
      [service(0xfeab, '60 00 0a 01 01 07', be(-250 * 16), be(0), be(500 * 16), be(2950), 1, MAC)],
      { ...LEVEL, voltage: 2.95 },
    ],
    ['Moko tag', [service(0xff01, 78, zeros(6), le(-500), le(0), le(1000))], { ...LEVEL, battery: 78 }],
    [
      'Moko tag',
      [company(0x0a62, 2, 16, 0x08, 0, MAC, zeros(6), be(2950))],
      { opening: true, motion: false, voltage: 2.95 },
    ],
  ]),
);
