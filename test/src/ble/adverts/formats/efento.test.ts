import { checkSamples, samplesOf } from '../format-checks';
import { be, company, MAC, zeros } from '../frames';

const model = 'Efento logger';
const old = (types: string, ...slots: number[]) => [
  company(0x026c, '02 0509 01', zeros(7), types, ...slots.map((each) => be(each)), zeros(4)),
];

checkSamples(
  samplesOf('efento', [
    [
      model,
      old('010203', 15_000 - 1230, 45, 10_132),
      { temperature: -12.3, humidity: 45, pressure: 1013.2, batteryLow: false },
    ],
    [
      model,
      old('010104', 0xfffe, 15_000, 0x8000 - 20),
      { temperature_2: 0, differentialPressure: -20, batteryLow: false },
    ],
    [model, [company(0x026c, 3, MAC, zeros(17))], { batteryLow: true }],
    [
      model,
      [company(0x026c, 4, 1, be(2 * 123 - 1, 3), 2, be(2 * 45, 3), zeros(2))],
      { temperature: -12.3, humidity: 45 },
    ],
  ]),
);
