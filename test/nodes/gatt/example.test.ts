import { expect, it } from 'vitest';
import example from '../../../examples/serial-terminal.json';
import approvals from '../../../nodes/approvals/node';
import scan from '../../../nodes/ble-scan/node';
import gate from '../../../nodes/gate/node';
import gatt from '../../../nodes/gatt/node';
import radio from '../../../nodes/radio/node';
import { coreNode, loadFlow } from '../../support/flow';

it('runs the serial terminal example', async () => {
  const nodes = example
    .filter(({ type }) => !['tab', 'comment', 'debug', 'catch'].includes(type))
    .map((node: any) => (node.z ? { ...node, z: 'tab' } : node));
  const core = ['common/20-inject', 'function/10-switch', 'function/15-change'].map(coreNode);
  const flow = await loadFlow([...core, approvals, scan, gate, gatt, radio], nodes);
  const registry = flow.node('serial-terminal-approvals').edgeOffer.outcome.service;
  const shown = (name: string) => flow.received(`serial-terminal-${name}`);

  const { device: id } = nodes.find(({ type }) => type === 'edge-gatt');
  await expect.poll(() => registry.get(id)?.name).toBe('HMSoft');
  flow.send('serial-terminal-hello', {});
  await expect
    .poll(() => flow.received('errors')[0]?.error.message)
    .toContain('Approve it in the Devices sidebar');

  await registry.update(id, { status: 'approved' }, 'test');
  const lines = nodes.filter(({ type }) => type === 'inject');
  for (const line of lines) flow.send(line.id, {});
  await expect
    .poll(() => shown('received').map(({ payload }) => payload.line))
    .toEqual(lines.map(({ payload }) => payload));
  expect(shown('link').map(({ event }) => event)).toEqual(['connected']);
  expect(flow.received('errors')).toHaveLength(1);
});
