// A frame of each layout with what it must give. The section with the values comes last.
import {
  bare,
  be,
  bytes,
  company,
  float,
  goveeEvent,
  inkbird,
  le,
  MAC,
  MAC_REVERSED,
  miBeacon,
  miObject,
  named,
  offering,
  ruuviUrl,
  service,
} from './frames';

type Sample = [model: string, sections: Buffer[], payload: object | undefined];

const ZEROS = (count: number) => Buffer.alloc(count);
const COLD = { temperature: -12.3, humidity: 45.6, battery: 78 };
const PACKED_COLD = be(0x800000 + 123_456, 3);
const PLAIN_COLD = bytes(le(-1230), le(4560), 78);
const probes = (pair: number, ...parts) => company(0x1234, '55 01000101 e4', pair, 6, ...parts);
const mi = (model: string, product: number, object: Buffer, payload): Sample => [
  model,
  [miBeacon(product, object)],
  payload,
];
const qingping = (product: number, ...parts) => service(0xfdcd, 8, product, MAC_REVERSED, ...parts);
const ruuviWeather = (format: number) => bytes(format, 91, 0x80 + 12, 30, be(51_325));
const RUUVI_WEATHER = { temperature: -12.3, humidity: 45.5, pressure: 1013.25 };
const RUUVI_TILT = { accelerationX: -1, accelerationY: 0, accelerationZ: 0.5 };

const SAMPLES: Record<string, Sample[]> = {
  atc: [
    [
      'ATC thermometer',
      [service(0x181a, MAC, be(-123), 46, 78, be(2950), 1)],
      { ...COLD, humidity: 46, voltage: 2.95 },
    ],
    [
      'ATC thermometer',
      [service(0x181a, MAC_REVERSED, le(-1230), le(4560), le(2950), 78, 1, 0)],
      { ...COLD, voltage: 2.95 },
    ],
  ],
  ruuvi: [
    ['RuuviTag', [ruuviUrl(ruuviWeather(2).toString('base64url'))], RUUVI_WEATHER],
    ['RuuviTag', [ruuviUrl(`${ruuviWeather(4).toString('base64url')}x`)], RUUVI_WEATHER],
    [
      'RuuviTag',
      [company(0x0499, ruuviWeather(3), be(-1000), be(0), be(500), be(2950))],
      { ...RUUVI_WEATHER, ...RUUVI_TILT, voltage: 2.95 },
    ],
    [
      'RuuviTag',
      [
        company(
          0x0499,
          5,
          be(-2460),
          be(18_200),
          be(51_325),
          be(-1000),
          be(0),
          be(500),
          be((1350 << 5) + 22),
          9,
          be(1),
          MAC,
        ),
      ],
      { ...RUUVI_WEATHER, ...RUUVI_TILT, voltage: 2.95, txPower: 4, movementCount: 9 },
    ],
    [
      'RuuviTag',
      [company(0x0499, 5, be(200), 'ffff ffff 8000 8000 8000 ffff ff ffff', MAC)],
      { temperature: 1 },
    ],
    ['RuuviTag', [company(0x0499, 5, '8000 ffff ffff 8000 8000 8000 ffff ff ffff', MAC)], undefined],
  ],
  govee: [
    ['H5075', [named('GVH5075_4455'), company(0xec88, 0, PACKED_COLD, 78, 0)], COLD],
    ['Govee thermometer', [company(0xec88, 0, PACKED_COLD, 78, 0)], COLD],
    ['H5075', [named('GVH5075_4455'), company(0xec88, 0, PACKED_COLD, 0x80 + 78, 0)], { battery: 78 }],
    ['H5074', [named('Govee_H5074_4455'), company(0xec88, 0, PLAIN_COLD, 2)], COLD],
    ['H5052', [named('Govee_H5052_4455'), company(0xec88, 0, PLAIN_COLD, '020101')], COLD],
    ['H5102', [named('GVH5102_4455'), company(1, '0101', PACKED_COLD, 78)], COLD],
    ['H5179', [company(0x8801, 'ec000101', PLAIN_COLD)], COLD],
    [
      'H5178',
      [named('B51784455'), company(1, '0101 01', PACKED_COLD, 78, '0000')],
      { temperature_2: -12.3, humidity_2: 45.6, battery_2: 78 },
    ],
    [
      'H5106',
      [named('GVH5106_4455'), company(1, '0101', be(2 ** 31 + 123_456_007, 4))],
      { temperature: -12.3, humidity: 45.6, pm25: 7 },
    ],
    [
      'H5112',
      [named('GV51124455'), company(1, '0101', PACKED_COLD, 78, '0082')],
      { temperature_2: -12.3, battery: 78 },
    ],
    [
      'H5140',
      [named('GV51404455'), company(1, '0101', PACKED_COLD, be(800), 0)],
      { temperature: -12.3, humidity: 45.6, co2: 800 },
    ],
    ['H5183', [offering(0x8351), probes(1, be(-500), 'ffff 0000')], { temperature: -5 }],
    ['H5182', [offering(0x8251), probes(1, 'ffff ffff 06', be(7100), 'ffff')], { temperature_2: 71 }],
    [
      'H5184',
      [offering(0x8451), probes(2, be(100), 'ffff 06', be(200), 'ffff')],
      { temperature_3: 1, temperature_4: 2 },
    ],
    [
      'H5191',
      [offering(0x9151), probes(1, be(100), 'ffff ffff', be(200), 'ffffffff')],
      { temperature: 1, ambientTemperature: 2 },
    ],
    [
      'H5198',
      [offering(0x9851), probes(1, be(100), 'ffffffff', be(200), 'ffffffff')],
      { temperature: 1, temperature_2: 2 },
    ],
    [
      'H5055',
      [offering(0x5550), company(0x1234, '5500', 78, 'a0 20 ffff ffffffff 20', le(-4), 'ffffffff 0000')],
      { temperature_6: -4, battery: 78 },
    ],
    ['H5127', [company(0x8803, 'ec000101 01 11')], { occupancy: true, motion: true }],
    ['H5126', [goveeEvent(11, 1)], { button_2: 'press', battery: 90 }],
    ['H5123', [goveeEvent(2, 2)], { opening: true, battery: 90 }],
  ],
  inkbird: [
    ['IBS-TH', [named('sps'), inkbird(-1230, 4560, 78)], COLD],
    ['IBS-TH', [inkbird(-1230, 4560, 78)], COLD],
    // Its temperature reads as Ruuvi's company id.
    ['IBS-TH2/P01B', [named('tps'), inkbird(0x0499, 0, 78)], { temperature: 11.77, battery: 78 }],
    ['IBS-TH', [named('sps'), bare(le(0), 'ffff 00 0000', 78, 8)], undefined],
    ['IBS-TH2/P01B', [named('tps'), inkbird(-1230, 0xffff, 78)], { temperature: -12.3, battery: 78 }],
    ['IBS-TH', [named('sps'), inkbird(-1230, 4560, 0xff)], { temperature: -12.3, humidity: 45.6 }],
    ['ITH-11-B', [named('ITH-11-B'), bare('4924 22334455', le(-123), le(456), 78, ZEROS(7))], COLD],
    [
      'IAM-T2',
      [named('Ink@IAM-T2'), bare('5432', MAC, '00 02', be(140), be(456), be(800), 0)],
      { temperature: -10, humidity: 45.6, co2: 800 },
    ],
    ['iBBQ-1', [bare('00000000', MAC, le(-50))], { temperature: -5 }],
    [
      'iBBQ-4',
      [named('iBBQ'), bare('00000000', MAC, le(2500), 'ffff f6ff', le(0))],
      { temperature: 250, temperature_4: 0 },
    ],
  ],
  qingping: [
    [
      'CGP1W',
      [qingping(0x09, '0104', le(-123), le(456), '0702', le(10_132), '0201', 78)],
      { ...COLD, pressure: 1013.2 },
    ],
    [
      'CGDN1',
      [qingping(0x0e, '7701 00 1204', le(5), le(9), '1302', le(800))],
      { pm25: 5, pm10: 9, co2: 800 },
    ],
    ['CGPR1', [qingping(0x12, '0804 01', le(70_000, 3))], { motion: true, illuminance: 70_000 }],
    ['CGH1', [qingping(0x04, '0401 02')], { opening: true, leftOpen: true }],
    ['Qingping sensor', [qingping(0xee, '0201', 78)], { battery: 78 }],
  ],
  switchbot: [
    ['Meter', [service(0x0d00, 0x54, 0, 78, 3, 12, 45)], { ...COLD, humidity: 45 }],
    [
      'Meter Plus',
      [service(0xfd3d, 0x69, 0, 0x80 + 78, 5, 0x80 + 21, 0x80 + 45)],
      { temperature: 21.5, humidity: 45, battery: 78 },
    ],
    ['Meter', [service(0xfd3d, 0x54, 0, 78, 0, 0, 45)], { temperature: 0, humidity: 45, battery: 78 }],
    [
      'Outdoor Meter',
      [service(0xfd3d, 0x77, 0, 78), company(0x0969, MAC, '0000', 3, 12, 45, 0)],
      { ...COLD, humidity: 45 },
    ],
    [
      'Meter Pro CO2',
      [service(0xfd3d, 0x35, 0, 78), company(0x0969, MAC, '0000', 3, 12, 45, '0000', be(800), 0)],
      { ...COLD, humidity: 45, co2: 800 },
    ],
    [
      'Hub 2',
      [service(0xfd3d, 0x76, 0), company(0x0969, MAC, ZEROS(7), 3, 12, 45, 0)],
      { temperature: -12.3, humidity: 45 },
    ],
  ],
  thermobeacon: [
    [
      'ThermoBeacon',
      [company(0x10, '0000', MAC_REVERSED, le(2800), le(-200), le(728), ZEROS(4))],
      { temperature: -12.5, humidity: 45.5, battery: 80, voltage: 2.8 },
    ],
    [
      'T201',
      [company(0xaa55, '0101', MAC, be(295), be(-1230), be(4560), 78, '0000')],
      { ...COLD, voltage: 2.95 },
    ],
  ],
  thermopro: [
    [
      'TP357S',
      [named('TP357S (4455)'), bare('c2', le(-123), 45, '02 2c')],
      { temperature: -12.3, humidity: 45, battery: 100 },
    ],
    ['TP393', [named('TP393 (4455)'), bare('c2 ffffff 01 2c')], { battery: 50 }],
    [
      'TP962R',
      [named('TP962R'), bare(1, le(25), le(2900), le(230))],
      { temperature_2: -5, ambientTemperature_2: 200, voltage_2: 2.9 },
    ],
    [
      'TP972S',
      [named('TP972S'), bare(0, le(266), le(2900), float(68), float(86), float(NaN), MAC)],
      { temperature: -10, middleTemperature: 0, ambientTemperature: 100, voltage: 2.9 },
    ],
  ],
  xiaomi: [
    [
      'HHCCJCY10',
      [service(0xfd50, 31, be(-123), be(70_000, 3), 78, be(350))],
      { moisture: 31, temperature: -12.3, illuminance: 70_000, battery: 78, conductivity: 350 },
    ],
    ['Mi Smart Scale', [service(0x181d, 0x22, le(14_050), ZEROS(7))], { mass: 70.25 }],
    ['Mi Smart Scale', [service(0x181d, 0x23, le(15_000), ZEROS(7))], { mass: 68.04 }],
    ['Mi Smart Scale', [service(0x181d, 0x02, le(9000), ZEROS(7))], undefined],
    ['Mi Smart Scale', [service(0x181d, 0xa2, le(14_050), ZEROS(7))], undefined],
    [
      'Mi Body Composition Scale',
      [service(0x181b, '0226', ZEROS(7), le(480), le(14_050))],
      { mass: 70.25, impedance: 480 },
    ],
    [
      'Mi Body Composition Scale',
      [service(0x181b, '0324', ZEROS(7), le(0xfffe), le(15_000))],
      { mass: 68.04 },
    ],
    ['Mi Body Composition Scale', [service(0x181b, '02a6', ZEROS(7), le(480), le(14_050))], undefined],
    mi('LYWSDCGQ', 0x01aa, miObject(0x100d, le(-123), le(456)), { temperature: -12.3, humidity: 45.6 }),
    mi('HHCCJCY01', 0x0098, bytes(miObject(0x1008, 31), miObject(0x1009, le(350))), {
      moisture: 31,
      conductivity: 350,
    }),
    mi('HHCCJCY01', 0x0098, miObject(0x1007, le(70_000, 3)), { illuminance: 70_000 }),
    mi('MJYD02YL', 0x07f6, miObject(0x000f, le(100, 3)), { motion: true, light: true }),
    mi('MJYD02YL', 0x07f6, miObject(0x1017, le(120, 4)), { motion: false }),
    mi('MCCGQ02HL', 0x098b, miObject(0x1019, 1), { opening: false }),
    mi('MS1BB', 0x1889, miObject(0x4804, 1), { opening: true }),
    mi('SJWS01LM', 0x0863, miObject(0x1014, 1), { wet: true }),
    mi('MJWSD05MMC', 0x2832, miObject(0x4c01, float(-12.3)), { temperature: -12.3 }),
    mi('MJWSD05MMC', 0x2832, miObject(0x4c01, float(NaN)), undefined),
    mi('YLAI003', 0x07bf, miObject(0x1001, '000001'), { button: 'double_press' }),
    mi('XMWXKG01LM', 0x2387, miObject(0x4e0e), { button: 'long_press' }),
    mi('XMWXKG01YL', 0x1949, miObject(0x4e0c, 3), { button: 'press', button_2: 'press' }),
    mi('MJTZC02YM', 0x4c04, miObject(0x4e16, 1, le(7025, 4), ZEROS(4)), { mass: 70.25 }),
    mi('MiBeacon sensor', 0xfffe, bytes(miObject(0x4c02, 50), miObject(0x100a, 78)), {
      humidity: 50,
      battery: 78,
    }),
    [
      'HHCCJCY01',
      [service(0xfe95, '7120 9800 07', MAC_REVERSED, '28 01', miObject(0x1004, le(-123)))],
      { temperature: -12.3 },
    ],
  ],
};

export const ALL_SAMPLES = Object.entries(SAMPLES).flatMap(([format, samples]) =>
  samples.map(([model, sections, payload]) => ({ format, model, sections, payload })),
);
