import { readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, it } from 'vitest';
import { coreNode } from '../../support/flow';
import { loadPins } from '../../support/pins/flow';

const CORE = ['common/20-inject', 'common/90-comment', 'function/10-function', 'function/15-change'];

/** The example's nodes, on the test's own tab. */
const example = (name: string) =>
  JSON.parse(readFileSync(`examples/${name}.json`, 'utf8'))
    .filter(({ type }) => type !== 'tab')
    .map((node) => (node.z ? { ...node, z: 'tab' } : node));

const colourOf = (flow) => [16, 20, 21].map((line) => flow.pin(line).wave?.high).join('');

it('toggles an LED with a button', async () => {
  const nodes = example('button-led');
  nodes.find(({ type }) => type === 'edge-gpio-in').wires[0].push('presses');
  const flow = await loadPins(nodes, { types: CORE.map(coreNode) });
  for (const level of [1, 0]) {
    flow.send('button-led-press', {});
    await expect.poll(() => flow.pin(27).level).toBe(level);
    await expect.poll(() => flow.pin(17).level).toBe(1);
    // The release must outlast the debounce, whose timer is the shorter one.
    await sleep(30);
  }
  expect(flow.payloads('presses')).toEqual([1, 1]);
});

it('steps an RGB LED through colours with a button', async () => {
  const nodes = example('button-colours');
  nodes.find(({ type }) => type === 'edge-gpio-in').debounceMs = 0;
  const flow = await loadPins(nodes, { types: CORE.map(coreNode) });
  for (const colour of ['100', '110', '010', '011', '001', '101', '111', '000', '100']) {
    flow.send('button-colours-press', {});
    await expect.poll(() => colourOf(flow)).toBe(colour);
    flow.board.drive({ line: 5 }, 1);
  }
});
