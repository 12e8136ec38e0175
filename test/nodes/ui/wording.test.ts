import { expect, it } from 'vitest';
import { gattName, spellUuid } from '../../../nodes/ui/gatt-names';
import { barsOf, describeReadings, makeOf, timeAgo, titleOf } from '../../../nodes/ui/wording';
import { deviceView } from './devices';

it('gives readings their units, the most telling first', () => {
  const readings = {
    constructor: 1,
    temperature_2: 19,
    battery: 90,
    temperature: 21.456,
    voltage: 2.987,
    door_open: true,
    raw: { type: 'Buffer', data: [1, 255] },
    tilt: { x: 1 },
    tiny: 0.000123456,
    none: null,
  };
  expect(describeReadings(readings).map(({ label, value }) => `${label}: ${value}`)).toEqual([
    'temperature: 21.46 °C',
    'battery: 90 %',
    'voltage: 2.987 V',
    'temperature 2: 19 °C',
    'constructor: 1',
    'door open: yes',
    'raw: 01 ff',
    'tilt: {"x":1}',
    'tiny: 0.000123',
    'none: null',
  ]);
});

it('titles a device by the best name it has, and does not repeat it', () => {
  const tag = deviceView('id', { name: '\0 ', model: 'Tag', maker: 'Maker' });
  expect([titleOf(tag), makeOf(tag)]).toEqual(['Tag', 'Maker']);
  expect(titleOf({ ...tag, name: 'Name', alias: 'Shed\u202e' })).toBe('Shed');
  expect([titleOf(deviceView('id')), makeOf(deviceView('id'))]).toEqual(['id', 'Unknown model']);
});

it('words ages and signal strengths', () => {
  expect([-9, 4, 59, 60, 3600, 172_800].map((seconds) => timeAgo(0, seconds * 1000))).toEqual([
    'now',
    'now',
    '59 s ago',
    '1 min ago',
    '1 h ago',
    '2 days ago',
  ]);
  expect(timeAgo(null, 0)).toBe('not seen yet');
  expect([-100, -85, -72, -60].map(barsOf)).toEqual([1, 2, 3, 4]);
});

it('names and spells UUIDs', () => {
  const humidity = 'f000aa2004514000b000000000000000';
  expect(['2a19', humidity, humidity.replace('aa20', 'aa22'), 'fff0'].map(gattName)).toEqual([
    'Battery Level',
    'Humidity Sensor',
    'Configuration',
    undefined,
  ]);
  expect(['2a19', humidity].map(spellUuid)).toEqual(['2a19', 'f000aa20-0451-4000-b000-000000000000']);
});
