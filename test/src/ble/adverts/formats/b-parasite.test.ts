import { checkSamples, samplesOf } from '../format-checks';
import { be, MAC, service } from '../frames';

const soil = (version: number, temperature: number, ...light) => [
  service(0x181a, version, 7, be(2950), be(temperature), be(0x8000), be(0x4000), MAC, ...light),
];
const SOIL = { moisture: 25, humidity: 50, voltage: 2.95 };

checkSamples(
  samplesOf('bparasite', [
    ['b-parasite', soil(0x21, -1230, be(500)), { ...SOIL, temperature: -12.3, illuminance: 500 }],
    ['b-parasite', soil(0x10, -12_300), { ...SOIL, temperature: -12.3 }],
    ['b-parasite', soil(0x10, 38_000), { ...SOIL, temperature: 38 }],
  ]),
);
