import { expect, it } from 'vitest';
import { checkSamples, samplesOf } from '../format-checks';
import { bytes, decode, KEY, le, service } from '../frames';

const model = 'Environment sensor';

checkSamples(
  samplesOf('standard', [
    [model, [service(0x2a6e, le(-1230))], { temperature: -12.3 }],
    [model, [service(0x2a6f, le(4560))], { humidity: 45.6 }],
    [model, [service(0x2a6d, le(1_013_250, 4))], { pressure: 1013.25 }],
    [model, [service(0x2afb, le(12_345, 3))], { illuminance: 123.45 }],
    [undefined!, [service(0x180f, 78)], { battery: 78 }],
  ]),
);

it('joins the values of one advert, without those that are unknown', () => {
  const advert = bytes(service(0x2a6e, '0080'), service(0x2b8c, le(800)), service(0x2a19, 78));
  expect(decode(advert)?.payload).toEqual({ co2: 800, battery: 78 });
});

it('takes no battery from a device with a key, and finds no fault in it', () => {
  expect(decode(service(0x180f, 78), { key: KEY })).toBeUndefined();
});
