import { expect, it } from 'vitest';
import { RegistryPool } from '../../../src/devices/registry-pool';
import { opened } from './open-registry';

it('goes back to the settings of the copy that stays, rules included', async () => {
  const { registry, folder } = await opened();
  const [pool, { settings }] = [new RegistryPool(), registry];
  const kept = pool.acquire(folder, settings, () => registry);
  const rules = [{ action: 'approve', prefix: 'a' }] as const;
  const copy = pool.acquire(folder, { ...settings, rules }, () => expect.unreachable());
  expect([kept.overrides, copy.overrides]).toEqual([false, true]);
  await copy.release();
  registry.sight('a', {});
  expect(registry.admission.deciding('a')).toBeUndefined();
  expect(registry.state.state).toBe('open');
  await kept.release();
  expect(registry.state.state).toBe('closed');
});
