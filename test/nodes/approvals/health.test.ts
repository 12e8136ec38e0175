import { expect, it, onTestFinished } from 'vitest';
import { healthOf } from '../../../nodes/approvals/health';
import { noteRunning } from '../../../nodes/shared/running-nodes';
import { ADDRESS, APPROVE, opened } from '../../src/devices/open-registry';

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

it('is not ok while only connected devices are read, and one that broadcasts is approved', async () => {
  const { registry } = await opened();
  registry.serveInspections(async () => undefined);
  registry.sight('tag', { model: 'Tag', protocol: 'ble' });
  await registry.update('tag', APPROVE, 'user');
  expect(healthOf(registry, 'list', 0).ok).toBe(true);
  await registry.add(ADDRESS, APPROVE, 'user');
  expect(healthOf(registry, 'list', 0).ok).toBe(false);
});

it('is not ok once every approved device has gone silent', async () => {
  const { registry } = await opened();
  onTestFinished(noteRunning({ id: 'gate', type: 'edge-gate' }, { service: undefined }));
  const failing = () => healthOf(registry, 'list', 0).parts.filter(({ ok }) => !ok);
  for (const id of [ADDRESS, 'other']) {
    registry.sight(id, {});
    await registry.update(id, APPROVE, 'user');
  }
  registry.availability.sweep(-1);
  expect(failing()).toMatchObject([{ kind: 'sensors', status: 'no approved device is heard' }]);
  registry.sight('other', {});
  expect(failing()).toEqual([]);
});
