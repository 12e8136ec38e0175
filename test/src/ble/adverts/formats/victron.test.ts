import { createCipheriv } from 'node:crypto';
import { expect, it } from 'vitest';
import { checkSamples, samplesOf } from '../format-checks';
import { bytes, company, decode, KEY, le, zeros } from '../frames';

/** Each field is a value and its number of bits. */
function frame(product: number, type: number, ...fields: [number, number][]) {
  const bits = fields.reduceRight(
    (all, [value, size]) => (all << BigInt(size)) | BigInt.asUintN(size, BigInt(value)),
    0n,
  );
  const size = Math.ceil(fields.reduce((sum, [, each]) => sum + each, 0) / 8);
  const stream = createCipheriv('aes-128-ecb', KEY, null).update(bytes('3412', zeros(14)));
  const plain = bytes(bits.toString(16).padStart(2 * size, '0')).reverse();
  return [
    company(
      0x02e1,
      '1002',
      le(product),
      type,
      '3412',
      KEY[0],
      Buffer.from(plain.map((byte, at) => byte ^ stream[at])),
    ),
  ];
}

const shunt = (input: number, value: number): [number, number][] => [
  [90, 16],
  [1253, 16],
  [0, 16],
  [value, 16],
  [input, 2],
  [-2500, 22],
  [125, 20],
  [785, 10],
];
const SHUNT = {
  timeRemaining: 5400,
  voltage: 12.53,
  alarmCode: 0,
  current: -2.5,
  consumedCharge: 12.5,
  battery: 78.5,
};
const BULK: [number, number][] = [
  [3, 8],
  [0, 8],
];
const CHARGING = { mode: 'bulk', errorCode: 0 };
const rows: [string, Buffer[], object | undefined][] = [
  ['Victron device', frame(1, 0, [60, 30], [28, 7]), { duration: 60, temperature: -12 }],
  [
    'Solar charger',
    frame(0xa053, 1, ...BULK, [1388, 16], [-14, 16], [3, 16], [19, 16], [0x1ff, 9]),
    { ...CHARGING, voltage: 13.88, current: -1.4, energy: 0.03, power: 19 },
  ],
  ['SmartShunt', frame(0xa389, 2, ...shunt(0, -50)), { ...SHUNT, starterVoltage: -0.5 }],
  ['BMV-712 Smart', frame(0xa381, 2, ...shunt(1, 626)), { ...SHUNT, midpointVoltage: 6.26 }],
  ['Battery monitor', frame(1, 2, ...shunt(3, 0)), SHUNT],
  ['Smart Battery Sense', frame(0xa3a4, 2, ...shunt(2, 26_085)), { voltage: 12.53, temperature: -12.3 }],
  [
    'Battery monitor',
    frame(1, 2, [-1, 16], [0x7fff, 16], [-1, 16], [-1, 18], [0x1fffff, 22], [-1, 30]),
    undefined,
  ],
  [
    'Inverter',
    frame(1, 3, [9, 8], [1, 16], [1200, 16], [350, 16], [23_000, 15], [15, 11]),
    { mode: 'inverting', alarmCode: 1, voltage: 12, apparentPower: 350, acVoltage: 230, acCurrent: 1.5 },
  ],
  [
    'DC-DC converter',
    frame(1, 4, ...BULK, [1315, 16], [1440, 16], [128, 32]),
    { ...CHARGING, voltage: 13.15, outputVoltage: 14.4, offReason: 128 },
  ],
  [
    'Smart Lithium',
    frame(1, 5, [0, 32], [0, 16], [70, 7], [71, 7], [-1, 42], [661, 12], [1, 4], [28, 7]),
    { errorCode: 0, cellVoltage: 3.3, cellVoltage_2: 3.31, voltage: 6.61, temperature: -12 },
  ],
  [
    'Inverter RS',
    frame(1, 6, ...BULK, [4800, 16], [-100, 16], [900, 16], [250, 16], [-40, 16]),
    { ...CHARGING, voltage: 48, current: -10, power: 900, energy: 2.5, acOutputPower: -40 },
  ],
  [
    'GX device',
    frame(1, 7, [4800, 16], [900, 20], [78, 7], [-300, 21], [50, 21]),
    { voltage: 48, power: 900, battery: 78, batteryPower: -300, dcPower: 50 },
  ],
  [
    'Blue Smart Charger',
    frame(0xa330, 8, ...BULK, [1440, 13], [150, 11], [-1, 48], [28, 7], [12, 9]),
    { ...CHARGING, voltage: 14.4, current: 15, temperature: -12, acCurrent: 1.2 },
  ],
  [
    'Smart BatteryProtect',
    frame(1, 9, [249, 8], [1, 8], [0, 8], [0, 32], [1300, 16], [1299, 16], [0, 32]),
    {
      mode: 'active',
      powerOn: true,
      errorCode: 0,
      alarmCode: 0,
      voltage: 13,
      outputVoltage: 12.99,
      offReason: 0,
    },
  ],
  [
    'Lynx Smart BMS',
    frame(1, 10, [0, 8], [90, 16], [1253, 16], [-25, 16], [5, 16], [0, 18], [785, 10], [125, 20], [28, 7]),
    { ...SHUNT, errorCode: 0, temperature: -12 },
  ],
  [
    'Multi RS',
    frame(1, 11, ...BULK, [-100, 16], [4800, 14], [1, 2], [-500, 16], [400, 16], [900, 16], [250, 16]),
    {
      ...CHARGING,
      current: -10,
      voltage: 48,
      acInputPower: -500,
      acOutputPower: 400,
      power: 900,
      energy: 2.5,
    },
  ],
  [
    'VE.Bus inverter',
    frame(1, 12, ...BULK, [232, 16], [1445, 14], [0, 2], [-500, 19], [400, 19], [0, 2], [28, 7], [78, 7]),
    {
      ...CHARGING,
      current: 23.2,
      voltage: 14.45,
      acInputPower: -500,
      acOutputPower: 400,
      alarmCode: 0,
      temperature: -12,
      battery: 78,
    },
  ],
  [
    'DC energy meter',
    frame(1, 13, [-3, 16], [1253, 16], [0, 16], [26_085, 16], [2, 2], [2500, 22]),
    { voltage: 12.53, alarmCode: 0, temperature: -12.3, current: 2.5 },
  ],
  [
    'Orion XS',
    frame(1, 15, ...BULK, [1440, 16], [300, 16], [1315, 16], [340, 16], [0, 32]),
    { ...CHARGING, outputVoltage: 14.4, outputCurrent: 30, voltage: 13.15, current: 34, offReason: 0 },
  ],
];

checkSamples(samplesOf('victron', rows).map((sample) => ({ ...sample, sender: { key: KEY } })));

it('tells of a missing or wrong key', () => {
  const [advert] = frame(0xa389, 2, ...shunt(3, 0));
  const problems = [undefined, zeros(16), KEY.subarray(0, 12)].map((key) => decode(advert, { key })?.problem);
  expect(problems).toEqual(['needs key', 'wrong key', 'wrong key']);
});
