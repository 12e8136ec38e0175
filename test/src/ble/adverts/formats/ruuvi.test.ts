import { checkSamples, samplesOf } from '../format-checks';
import { be, bytes, company, MAC, zeros } from '../frames';

const CLIMATE = bytes(be(-2460), be(18_240), be(51_325));
const AIR = {
  temperature: -12.3,
  humidity: 45.6,
  pressure: 1013.25,
  pm25: 11.2,
  co2: 800,
  vocIndex: 101,
  noxIndex: 2,
};

checkSamples(
  samplesOf('ruuvi', [
    [
      'Ruuvi Air',
      [company(0x0499, 6, CLIMATE, be(112), be(800), 50, 1, 254, 0xff, 9, 0x40, '334455')],
      { ...AIR, illuminance: 65_535 },
    ],
    [
      'Ruuvi Air',
      [
        company(
          0x0499,
          0xe1,
          CLIMATE,
          be(101),
          be(112),
          be(120),
          be(130),
          be(800),
          50,
          1,
          be(12_345, 3),
          zeros(6),
          0x40,
          zeros(5),
          MAC,
        ),
      ],
      { ...AIR, pm1: 10.1, pm4: 12, pm10: 13, illuminance: 123.45 },
    ],
    ['Ruuvi Air', [company(0x0499, 6, '8000', Buffer.alloc(17, 0xff))], undefined],
  ]),
);
