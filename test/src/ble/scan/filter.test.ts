import fc from 'fast-check';
import { expect, it } from 'vitest';
import { parseFilters } from '../../../../nodes/ble-scan/filter-settings';
import { section } from '../../../../src/ble/adverts/sections';
import { fitsContent } from '../../../../src/ble/scan/filter';
import { hex } from '../../../support/hex';
import { bthome, iBeacon, NAME, RESPONSE, scan } from './harness';

const filtered = (settings) => scan({ filters: parseFilters(settings, undefined) });

const AIR = {
  sensor: [Buffer.concat([bthome('0150'), NAME]), { address: 'a4:c1:38:00:00:01', rssi: -50 }],
  beacon: [iBeacon(), { address: 'a4:c2:00:00:00:02', rssi: -70 }],
  stranger: [
    Buffer.concat([hex('0303 0f18'), section(9, Buffer.from('Hall lamp'))]),
    { address: '10:00:00:00:00:03', rssi: null },
  ],
} as const;

it.each([
  [{}, 'sensor beacon stranger'],
  [{ addresses: 'A4-C1-38' }, 'sensor'],
  [{ addresses: 'a4c' }, 'sensor beacon'],
  [{ addresses: ['a4:c2:*', '100000000003'] }, 'beacon stranger'],
  [{ names: 'all' }, 'sensor stranger'],
  [{ names: 'h?ll' }, 'sensor'],
  [{ names: 'x, *LAMP' }, 'stranger'],
  [{ services: '0xFCD2' }, 'sensor'],
  [{ services: '0000180f-0000-1000-8000-00805f9b34fb' }, 'stranger'],
  [{ manufacturers: '0x004C, ffff' }, 'beacon'],
  [{ formats: 'ibeacon, BTHome,' }, 'sensor beacon'],
  [{ minRssi: '-70' }, 'sensor beacon'],
  [{ minRssi: -69 }, 'sensor'],
  [{ recognisedOnly: true }, 'sensor beacon'],
  [{ addresses: 'a4', names: 'hall' }, 'sensor'],
])('lets %j pass: %s', (settings, expected) => {
  const { hear, ids } = filtered(settings);
  for (const [data, more] of Object.values(AIR)) hear(0, data, more);
  expect(ids()).toEqual(expected.split(' ').map((name) => AIR[name][1].address));
});

it.each([
  [{ addresses: 'kitchen' }, 'addresses must be addresses or'],
  [{ services: '18' }, 'services must be UUIDs'],
  [{ manufacturers: 'Apple' }, 'manufacturers must be company ids'],
  [{ formats: 'custom' }, 'formats must be some of bthome'],
  [{ minRssi: 70 }, 'minRssi must be a number from -127'],
])('refuses %j', (settings, text) => expect(() => filtered(settings)).toThrow(text));

it.each([
  [{ names: 'hall' }, NAME],
  [{ services: '180f' }, hex('0303 0f18')],
])('sends a press, once, when the scan response lets it pass %j', (settings, response) => {
  const { hear, sent } = filtered(settings);
  for (const time of [0, 100]) {
    hear(time, bthome('0001 3a01'));
    hear(time + 1, response, RESPONSE);
  }
  expect(sent).toMatchObject([{ timestamp: 1, payload: { button: 'press' } }]);
});

it('does not let a weak advert use up the interval', () => {
  const { hear, times } = filtered({ minRssi: -70 });
  hear(0, bthome('0150'), { rssi: -90 });
  hear(1, bthome('0150'));
  expect(times()).toEqual([1]);
});

it('matches a name as the same regular expression would', () => {
  const text = (...units: string[]) => fc.string({ unit: fc.constantFrom(...units), maxLength: 7 });
  const check = (pattern, localName) => {
    const expected = new RegExp(`^${pattern.replaceAll('*', '.*').replaceAll('?', '.')}$`).test(localName);
    expect(fitsContent({ names: [pattern] }, { localName } as any, undefined, false)).toBe(expected);
  };
  const patterns = text('a', 'b', '*', '?').filter((pattern) => /[*?]/.test(pattern));
  fc.assert(fc.property(patterns, text('a', 'b', '*'), check), { numRuns: 2000 });
});
