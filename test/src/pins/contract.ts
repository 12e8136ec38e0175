// What every GPIO back end must do. It also runs inside the guest kernel, where there is no vitest.
import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Gpio, InputRequest, Level } from '../../../src/pins/model/board';
import { until } from '../../support/process';

export interface Bench {
  gpio: Gpio;
  drive(line: number, level: Level): void;
  probe(line: number): Level;
}

export async function listen(gpio: Gpio, line: number, options: Partial<InputRequest> = {}) {
  const seen = { levels: [] as Level[], times: [] as number[], lost: [] as unknown[] };
  const input = await gpio.openInput(
    { line },
    {
      pull: 'keep',
      debounceMs: 0,
      onEdge: (level, at) => seen.levels.push(level) && seen.times.push(at),
      onLost: (count) => seen.lost.push(count),
      onFault: assert.ifError,
      ...options,
    },
  );
  return { input, ...seen };
}

export const CONTRACT: Record<string, (bench: Bench) => Promise<void>> = {
  async 'starts an output at its level, and follows writes'({ gpio, probe }) {
    for (const initial of [1, 0] as const) {
      const output = await gpio.openOutput({ line: 5 }, initial);
      assert.equal(probe(5), initial);
      for (const level of [0, 1, 0] as const) {
        output.write(level);
        assert.equal(probe(5), level);
      }
      output.close();
    }
  },
  async 'reports edges in order with their times, and reads the level'({ gpio, drive }) {
    const start = performance.now();
    const { input, levels, times } = await listen(gpio, 6);
    for (const [index, level] of ([1, 0, 1, 0] as const).entries()) {
      drive(6, level);
      assert.equal(input.read(), level);
      await until(() => levels.length > index, 'an edge');
    }
    input.close();
    assert.deepEqual(levels, [1, 0, 1, 0]);
    const all = [start, ...times, performance.now()];
    assert.deepEqual(
      all,
      all.toSorted((a, b) => a - b),
    );
  },
  async 'makes one edge of nine bounces'({ gpio, drive }) {
    const { input, levels } = await listen(gpio, 7, { debounceMs: 300 });
    for (let bounce = 1; bounce <= 9; bounce++) drive(7, (bounce % 2) as Level);
    await until(() => levels.length > 0, 'the edge');
    await sleep(350);
    assert.deepEqual([levels, input.read()], [[1], 1]);
    input.close();
  },
  async 'sets a pull resistor, or says how to'({ gpio }) {
    const outcome = await listen(gpio, 8, { pull: 'up' }).catch((error) => error);
    if (outcome instanceof Error) return assert.match(outcome.message, /"gpio=8=ip,pu".*config\.txt/);
    assert.equal(outcome.input.read(), 1);
    outcome.input.close();
  },
  async 'refuses a held line, naming the holder, until it is closed'({ gpio }) {
    const first = await gpio.openOutput({ line: 9 }, 0);
    await assert.rejects(listen(gpio, 9), { code: 'PIN_BUSY', message: /node-red/ });
    first.close();
    (await listen(gpio, 9)).input.close();
  },
  async 'is silent and unusable once closed'({ gpio, drive }) {
    const { input, levels } = await listen(gpio, 10, { debounceMs: 20 });
    drive(10, 1);
    input.close();
    input.close();
    await sleep(60);
    assert.deepEqual(levels, []);
    assert.throws(() => input.read(), { code: 'PIN_FAILED' });
  },
};
