import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import approvals from '../../../nodes/approvals/node';
import scan from '../../../nodes/ble-scan/node';
import devices from '../../../nodes/devices/node';
import gate from '../../../nodes/gate/node';
import radio from '../../../nodes/radio/node';
import { coreNode } from '../../support/flow';
import { loadPins } from '../../support/pins/flow';

const CORE = ['common/20-inject', 'common/90-comment', 'function/10-switch', 'function/15-change'];

it('approves sensors while a button has lit the LED', async () => {
  // Without the debug nodes, what they would show is collected.
  const nodes = JSON.parse(readFileSync('examples/approval-button.json', 'utf8'))
    .filter(({ type }) => type !== 'tab' && type !== 'debug')
    .map((node) => (node.z ? { ...node, z: 'tab' } : node));
  const flow = await loadPins(nodes, {
    types: [...CORE.map(coreNode), approvals, scan, devices, gate, radio],
  });
  await expect.poll(() => flow.statusOf('approval-button-gate')?.text).toMatch(/^0 approved, [1-9]/);
  expect([flow.pin(26).level, flow.received('approval-button-readings')]).toEqual([0, []]);

  flow.send('approval-button-press', {});
  await expect.poll(() => flow.pin(26).level).toBe(1);
  await expect
    .poll(() => flow.payloads('approval-button-readings').some((each) => 'temperature' in each))
    .toBe(true);
  expect(flow.payloads('approval-button-news')[0]).toMatchObject({ decidedBy: 'rule:permit-join' });

  flow.send('approval-button-join', { seconds: 0.05 });
  await expect.poll(() => flow.pin(26).level).toBe(0);
  expect(flow.codes()).toEqual([]);
});
