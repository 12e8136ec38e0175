import { checkSamples, samplesOf } from '../format-checks';
import { be, company } from '../frames';

checkSamples(
  samplesOf('teltonika', [
    [
      'EYE Sensor',
      [company(0x089a, 1, 0xff, be(-1230), 45, be(0x8000 + 300), 0xf6, be(-170), 95)],
      {
        temperature: -12.3,
        humidity: 45,
        moving: true,
        movementCount: 300,
        pitch: -10,
        roll: -170,
        voltage: 2.95,
        magnet: true,
        batteryLow: true,
      },
    ],
    ['EYE Sensor', [company(0x089a, 1, 0x82, 45, 95)], { humidity: 45, voltage: 2.95, batteryLow: false }],
  ]),
);
