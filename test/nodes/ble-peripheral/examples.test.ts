import { expect, it } from 'vitest';
import bean from '../../../examples/bean.json';
import mock from '../../../examples/virtual-peripheral.json';
import approvals from '../../../nodes/approvals/node';
import peripheral from '../../../nodes/ble-peripheral/node';
import scan from '../../../nodes/ble-scan/node';
import gate from '../../../nodes/gate/node';
import gatt from '../../../nodes/gatt/node';
import radio from '../../../nodes/radio/node';
import { coreNode, loadFlow } from '../../support/flow';

/** Runs an example, and approves a device once it is listed. */
async function run(example: any[], address: string) {
  const tab = example[0].id;
  const nodes = example
    .filter(({ type }) => !['tab', 'comment', 'debug'].includes(type))
    .map((node) => (node.z ? { ...node, z: 'tab' } : node));
  const core = ['common/20-inject', 'function/10-switch'].map(coreNode);
  const flow = await loadFlow([...core, approvals, peripheral, scan, gate, gatt, radio], nodes);
  const registry = flow.node(`${tab}-approvals`).edgeOffer.outcome.service;
  await expect.poll(() => registry.get(address)?.status).toBe('pending');
  return {
    errors: flow.received('errors'),
    approve: () => registry.update(address, { status: 'approved' }, 'test'),
    status: () => flow.statusOf(`${tab}-gatt`)?.text,
    press: (id: string) => flow.send(`${tab}-${id}`, {}),
    shown: (id: string) => flow.received(`${tab}-${id}`).map(({ payload }) => payload),
  };
}

it('runs the Bean example', async () => {
  const { approve, press, shown, errors } = await run(bean, 'd0:39:72:c8:be:06');
  await approve();
  const number = expect.any(Number);
  await expect
    .poll(() => shown('readings')[0])
    .toEqual({
      accelerationX: number,
      accelerationY: number,
      accelerationZ: expect.closeTo(1, 0),
      temperature: number,
      battery: number,
    });
  for (const button of ['orange', 'off', 'line', 'scratch']) press(button);
  await expect
    .poll(() => shown('news').filter(({ scratch1 }) => !scratch1))
    .toEqual([
      { line: 'LED #ff8800' },
      { line: 'LED #000000' },
      { line: 'Hello, Bean' },
      { scratch2: { data: '*', int: 42, uint: 42 } },
    ]);
  expect(errors).toEqual([]);
});

it('runs the virtual peripheral example', async () => {
  const { approve, press, shown, status, errors } = await run(mock, 'c0:ff:ee:00:00:01');
  press('measure');
  await approve();
  await expect
    .poll(() => shown('readings')[0])
    .toEqual({ temperature: expect.toSatisfy((value) => value >= 20 && value <= 23) });
  press('set');
  await expect.poll(() => shown('writes')).toEqual([23]);
  expect(errors).toEqual([]);
  await expect.poll(status).toMatch(/^1 of 1 connected/);
  press('away');
  await expect.poll(status).toMatch(/^0 of 1 connected/);
  press('back');
  press('set');
  await expect.poll(() => shown('writes')).toEqual([23, 23]);
});
