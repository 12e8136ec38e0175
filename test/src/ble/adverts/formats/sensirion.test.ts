import { checkSamples, samplesOf } from '../format-checks';
import { company, le, named } from '../frames';

const gadget = (type: number, ...ticks: number[]) =>
  company(0x06d5, 0, type, '4455', ...ticks.map((each) => le(each)));
const FIFTH = 0x3333;

checkSamples(
  samplesOf('sensirion', [
    [
      'MyCO2',
      [named('MyCO2'), gadget(8, FIFTH, FIFTH, 800, 0)],
      { temperature: -10, humidity: 20, co2: 800 },
    ],
    ['SHT40 Gadget', [named('SHT40 Gadget'), gadget(6, FIFTH, FIFTH)], { temperature: -10, humidity: 19 }],
    [
      'Sensirion gadget',
      [gadget(26, FIFTH, FIFTH, 800, 100, 1, 112)],
      { temperature: -10, humidity: 20, co2: 800, vocIndex: 100, noxIndex: 1, pm25: 11.2 },
    ],
    [
      'Sensirion gadget',
      [gadget(14, FIFTH, FIFTH, 500)],
      { temperature: -10, humidity: 20, formaldehyde: 0.1228 },
    ],
    ['Sensirion gadget', [gadget(34, 10, 20, 30, 40)], { pm1: 1, pm25: 2, pm4: 3, pm10: 4 }],
  ]),
);
