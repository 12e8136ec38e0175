import names from 'color-name';
import fc from 'fast-check';
import { expect, it, onTestFinished, vi } from 'vitest';
import { systemClock } from '../../../src/base/clock';
import { EdgeError } from '../../../src/base/errors';
import { badData, parseClimate, toReading } from '../../../src/pins/dht/reading';
import { DhtSensor } from '../../../src/pins/dht/sensor';
import { parseCommand } from '../../../src/pins/gpio/command';
import { colourIn } from '../../../src/pins/pwm/colour';
import { parsePwmCommand, RGB, SINGLE } from '../../../src/pins/pwm/command';

const pin = { line: 4 };

it('knows the CSS colours, and every way to write one', () => {
  for (const [name, colour] of Object.entries(names)) expect(colourIn(name.toUpperCase())).toEqual(colour);
  for (const form of [
    '#f80',
    '#FF8800',
    'ff8800',
    '255, 136,0',
    'rgb(255,136,0)',
    [255, 136, 0],
    { r: 255, g: '136', b: 0 },
  ]) {
    expect(colourIn(form)).toEqual([255, 136, 0]);
  }
  for (const bad of ['constructor', '100', '1,2', '1,,2', [1, 2, 256], { r: 1 }, 5, null])
    expect(colourIn(bad)).toBeUndefined();
});

it('answers any payload with a command or a clear error', () => {
  const parsers = [
    parseCommand,
    parseClimate,
    (a, b) => parsePwmCommand(RGB, a, b),
    (a, b) => parsePwmCommand(SINGLE, a, b),
  ];
  fc.assert(
    fc.property(fc.anything({ withBigInt: true }), fc.option(fc.anything()), (payload, extra) => {
      for (const parse of parsers) {
        try {
          parse(payload, extra);
        } catch (error) {
          expect(error).toBeInstanceOf(EdgeError);
        }
      }
    }),
  );
});

it('corrects the clones at every temperature below zero, and refuses the impossible', () => {
  for (let tenths = -400; tenths < 0; tenths++) {
    expect(toReading(pin, { temperature: (tenths & 0x7fff) * -100, humidity: 1000 }).temperature).toBe(
      tenths / 10,
    );
  }
  for (const [temperature, humidity] of [
    [0, 0],
    [80_100, 1],
    [-40_100, 1],
    [1, 100_100],
    [NaN, 1],
  ]) {
    expect(() => toReading(pin, { temperature, humidity })).toThrow('The sensor on GPIO 4 sent');
  }
});

it('rests the sensor for longer than the driver repeats itself, and gives up after three tries', async () => {
  vi.useFakeTimers();
  onTestFinished(() => void vi.useRealTimers());
  const start = performance.now();
  const times: number[] = [];
  const probe = async () => {
    if (times.push(performance.now() - start) <= 4) throw badData(pin, 'noise');
    return { temperature: 0, humidity: 50_000 };
  };
  const sensor = new DhtSensor(pin, probe, systemClock);
  for (const status of ['rejected', 'fulfilled']) {
    const results = Promise.allSettled([sensor.measure(), sensor.measure()]);
    await vi.runAllTimersAsync();
    expect(await results).toMatchObject([{ status }, { status }]);
  }
  expect(times).toEqual([0, 2100, 4200, 6300, 8400]);
});
