import { describe, expect, it } from 'vitest';
import { loadPins } from '../../support/pins/flow';
import { piTree } from '../../support/pins/pi-tree';

const node = (type: string, settings = {}) => ({
  id: 'a',
  type: `edge-${type}`,
  backend: 'simulated',
  pin: '17',
  wires: [['out']],
  ...settings,
});

/** Every value that a line's property takes from now on. */
function trace(line: any, property: string) {
  const values = [line[property]];
  Object.defineProperty(line, property, { get: () => values.at(-1), set: (value) => values.push(value) });
  return values;
}

describe('edge-gpio-in', () => {
  it('reads at the start and on request, and sends the chosen edge', async () => {
    const flow = await loadPins([
      node('gpio-in', { pull: 'up', activeLow: true, edge: 'rising', readAtStart: true, debounceMs: 0 }),
    ]);
    for (const payload of ['on', 'off', 'toggle']) flow.send('a', { action: 'simulate', payload });
    flow.send('a', { mine: 1 });
    await expect
      .poll(() => flow.received('out'))
      .toMatchObject([
        { event: 'read', payload: 0, topic: 'gpio17', simulated: true },
        { event: 'rising', payload: 1, timestamp: expect.closeTo(Date.now(), -5) },
        { event: 'rising', heldMs: expect.any(Number) },
        { event: 'read', payload: 1, mine: 1 },
      ]);
    await expect.poll(() => flow.statusOf('a')?.text).toBe('on (simulated)');
  });
});

describe('edge-gpio-out', () => {
  it('takes every spelling, and leaves the pin alone for anything else', async () => {
    const flow = await loadPins([node('gpio-out', { activeLow: true })]);
    const levels = trace(flow.pin(17), 'level');
    for (const payload of [
      1,
      0,
      true,
      'false',
      ' ON',
      'off',
      'toggle',
      'high',
      'low',
      2,
      '',
      null,
      [1],
      undefined,
    ])
      flow.send('a', { payload });
    flow.send('a', { payload: 0, pulseMs: -1 });
    await expect.poll(flow.payloads).toEqual([1, 0, 1, 0, 1, 0, 1, 0, 1]);
    await expect.poll(flow.codes).toEqual(Array(6).fill('INVALID_PAYLOAD'));
    expect(levels.slice(-10)).toEqual([1, 0, 1, 0, 1, 0, 1, 0, 1, 0]);
  });

  it('ends a pulse', async () => {
    const flow = await loadPins([node('gpio-out', { pulseMs: 20 })]);
    flow.send('a', { payload: 'on' });
    await expect
      .poll(() => flow.received('out'))
      .toMatchObject([{ payload: 1 }, { payload: 0, event: 'pulseEnd' }]);
  });

  it.each([{ onClose: 'off' }, { onClose: 'keep' }])(
    'holds its level and pulse through a deploy, then closes: %j',
    async (settings) => {
      const flow = await loadPins([node('gpio-out', settings)]);
      flow.send('a', { payload: 1, pulseMs: 600_000 });
      await expect.poll(flow.payloads).toEqual([1]);
      const levels = trace(flow.pin(17), 'level');
      await flow.redeploy({ a: { name: 'renamed' } });
      await expect
        .poll(() => flow.statusOf('a'))
        .toMatchObject({ text: 'on (simulated)', source: { name: 'renamed' } });
      expect(levels).toEqual([1]);
      await flow.redeploy({ a: settings.onClose === 'off' ? { pin: 5 } : null });
      await expect.poll(() => levels).toEqual([1, 0]);
      expect(flow.pin(17).held).toBe(false);
    },
  );

  it('names the node that has its pin, and takes the pin once that is gone', async () => {
    const flow = await loadPins([
      node('gpio-in', { id: 'b', name: 'Door' }),
      node('gpio-out', { initial: 1 }),
    ]);
    flow.send('a', { payload: 1 });
    await expect.poll(flow.codes).toEqual(['PIN_TAKEN']);
    expect(flow.received('errors')[0].error.message).toContain('edge-gpio-in node "Door"');
    await flow.node('b').close(true);
    await expect.poll(() => flow.pin(17).level).toBe(1);
  });
});

describe('edge-pwm', () => {
  it('sets duty and frequency, and keeps them through a deploy', async () => {
    const flow = await loadPins([node('pwm')]);
    for (const payload of ['25', 101, { frequency: 50 }]) flow.send('a', { payload });
    await expect
      .poll(() => flow.received('out'))
      .toMatchObject([
        { payload: 25, frequency: 200 },
        { payload: 25, frequency: 50 },
      ]);
    await expect.poll(flow.codes).toEqual(['INVALID_PAYLOAD']);
    const waves = trace(flow.pin(17), 'wave');
    await flow.redeploy();
    await expect.poll(() => waves).toEqual(Array(2).fill({ hertz: 50, high: 0.25 }));
  });

  it('inverts a colour for a common anode, and is dark once deleted', async () => {
    const flow = await loadPins([
      node('pwm', { mode: 'rgb', redPin: 1, greenPin: 2, bluePin: 3, activeLow: true, initial: 'yellow' }),
    ]);
    const highs = () => [1, 2, 3].map((line) => flow.pin(line).wave?.high);
    await expect.poll(highs).toEqual([0, 0, 1]);
    await flow.redeploy({ a: null });
    await expect.poll(highs).toEqual([1, 1, 1]);
  });

  it('gives all the missing overlays at once', async () => {
    const flow = await loadPins([
      node('pwm', { backend: '', mode: 'rgb', redPin: 1, greenPin: 2, bluePin: 3 }),
    ]);
    await expect.poll(() => flow.logged().join('\n')).toMatch(/gpio=1".*gpio=2".*gpio=3"/);
  });
});

describe('edge-dht', () => {
  it('reads several sensors with nothing but their pins set', async () => {
    const flow = await loadPins(
      [node('dht', { backend: '' }), node('dht', { id: 'b', backend: '', pin: 4 })],
      { root: piTree(5) },
    );
    await expect
      .poll(() => Object.fromEntries(flow.received('out').map(({ topic, payload }) => [topic, payload])))
      .toEqual({
        'dht-17': { temperature: 17, temperatureF: 62.6, humidity: 45 },
        'dht-4': { temperature: 4, temperatureF: 39.2, humidity: 45 },
      });
    expect(flow.received('out')[0]).not.toHaveProperty('simulated');
    flow.send('a', { action: 'simulate', payload: false });
    await expect.poll(flow.codes).toEqual(['NOT_SIMULATED']);
  });
});

it.each([
  ['gpio-in', { backend: '' }, 'NO_CHIP'],
  ['gpio-out', { backend: '' }, 'NO_CHIP'],
  ['dht', { backend: '' }, 'OVERLAY_MISSING'],
  ['gpio-out', { pin: '' }, 'INVALID_SETTING'],
  ['gpio-in', { pin: 40 }, 'INVALID_SETTING'],
  ['dht', { intervalSeconds: 1 }, 'INVALID_SETTING'],
])('edge-%s with %j refuses messages', async (type, settings, code) => {
  const flow = await loadPins([node(type, settings)]);
  flow.send('a', { payload: 1 });
  await expect.poll(flow.codes).toEqual([code]);
  expect(flow.received('out')).toEqual([]);
});
