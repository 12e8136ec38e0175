import { expect, it, onTestFinished } from 'vitest';
import { healthOf } from '../../../nodes/approvals/health';
import { noteRunning } from '../../../nodes/shared/running-nodes';
import { ADDRESS, opened } from '../../src/devices/open-registry';

it('is not ok while devices are approved and no node listens for them', async () => {
  const { registry } = await opened();
  const health = () => healthOf(registry, 'list', 0);
  expect(health().ok).toBe(true);

  await registry.apply([{ id: ADDRESS, edit: { status: 'approved' } }], 'user');
  expect(health().ok).toBe(false);
  expect(health().parts.at(-1)).toMatchObject({ kind: 'flow', status: 'nothing listens for sensors' });

  onTestFinished(noteRunning({ id: 'gate', type: 'edge-gate' }, { service: undefined }));
  expect(health().ok).toBe(true);
});
