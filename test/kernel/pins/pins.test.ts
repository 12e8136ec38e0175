import { beforeAll, describe, expect, it } from 'vitest';
import { CONTRACT } from '../../src/pins/contract';
import { runInGuest } from '../../support/kernel/guest';

let recorded: Awaited<ReturnType<typeof runInGuest>>;

// The guest's clock counts instructions, so that microsecond pulses hold however busy the host is.
beforeAll(async () => {
  recorded = await runInGuest('test/kernel/pins/job.ts', ['-icount', 'shift=0,sleep=off']);
});

describe.each(['chardev', 'onoff'])('%s', (backend) => {
  it.each(Object.keys(CONTRACT))('%s', (name) => expect(recorded(`${backend} ${name}`)).toBe('ok'));
});

it('keeps 1,000 edges in order while the event loop is busy, and counts an overflow', () => {
  expect(recorded('1000 edges')).toEqual({ levels: '10'.repeat(500), lost: [] });
  expect(recorded('1500 edges')).toEqual({ levels: '10'.repeat(512), lost: [476] });
});

it('names who holds a pin, and gives cures', () => {
  expect(recorded('header')).toEqual({ held: [{ pin: 12, by: 'node-red' }] });
  expect(recorded('held')).toContain('held by "node-red"');
  expect(recorded('leftover')).toEqual([expect.stringContaining('held by "sysfs"'), 'ok']);
  expect(recorded('permission')).toEqual(Array(2).fill(expect.stringContaining('usermod -aG gpio')));
});

it.each([
  ['absent', 'DHT_NO_ANSWER'],
  ['DHT11', { temperature: 23, temperatureF: 73.4, humidity: 45 }],
  ['undecodable', 'DHT_BAD_DATA'],
  ['DHT22', { temperature: -10.1, temperatureF: 13.82, humidity: 65.2 }],
  ['clone', { temperature: -10.1, temperatureF: 13.82, humidity: 65.2 }],
  ['zeros', 'DHT_BAD_DATA'],
  ['checksum', 'DHT_BAD_DATA'],
])('edge-dht on the dht11 driver: %s', (name, expected) => expect(recorded(name)).toEqual(expected));

it('edge-pwm on the pwm-gpio driver makes the waves it is asked for, in milliseconds, and ends low', () => {
  expect(recorded('pwm')).toEqual({
    waves: [
      [5, 1.25],
      [1, 0.75],
      [20, 1.5],
    ],
    levels: [1, 0],
  });
});
