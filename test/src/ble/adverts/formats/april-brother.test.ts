import { expect, it } from 'vitest';
import { checkSamples, samplesOf } from '../format-checks';
import { be, beacon, decode, le, MAC, MAC_REVERSED, named, service, zeros } from '../frames';

const FACTORY = beacon('b5b182c7eab14988aa99b5c1517008d9', be(1), 78, 0xf4, 0xc5);

checkSamples(
  samplesOf('aprilbrother', [
    [
      'ABSensor N01',
      [service(0xfe59, 'ab01 03', MAC_REVERSED, zeros(2), 1, zeros(5), 78, zeros(2))],
      { moving: true, battery: 78 },
    ],
    [
      'ABSensor N03',
      [service(0xfe59, 'ab03', MAC, 78, le(-100), le(91), le(500))],
      { temperature: -12.5, humidity: 45.5, illuminance: 500, battery: 78 },
    ],
    ['ABTemp', [named('ABTemp'), FACTORY], { temperature: -12, battery: 78 }],
  ]),
);

it("leaves the maker's plain beacons to iBeacon", () => {
  expect(decode(FACTORY)?.format).toBe('iBeacon');
});
