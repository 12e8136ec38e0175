import { join } from 'node:path';
import { onTestFinished, vi } from 'vitest';
import { systemClock } from '../../../src/base/clock';
import { bluetooth } from '../../../src/ble/gatt/protocol';
import { DeviceStore } from '../../../src/devices/store/device-store';
import { Registry, type RegistrySettings } from '../../../src/devices/registry';
import { scratchFolder } from '../../support/scratch';

export const ADDRESS = 'aa:bb:cc:00:11:22';
export const TAG_PLAN = { profile: 'tag', instructions: [] };
export const APPROVE = { status: 'approved' } as const;
export const DENY = { status: 'denied' } as const;

const tagProtocol = {
  ...bluetooth,
  parsePlan: (plan) => plan,
  broadcasts: () => false,
  suggestPlan: ({ model }) => (model === 'Tag' ? TAG_PLAN : undefined),
};

export function opening(
  folder = join(scratchFolder(), 'default'),
  settings: Partial<RegistrySettings> = {},
  protocol = tagProtocol,
) {
  const store = new DeviceStore(folder);
  const wanted = { maxPending: 1000, pendingHours: 1, inspect: 'known' as const, ...settings };
  const registry = new Registry(store, [protocol], systemClock, wanted);
  onTestFinished(() => registry.close());
  return { registry, store, folder };
}

export async function opened(...options: Parameters<typeof opening>) {
  const parts = opening(...options);
  await parts.registry.settled;
  return parts;
}

export const fakeTime = () =>
  vi.useFakeTimers({
    toFake: ['setTimeout', 'clearTimeout', 'setInterval', 'clearInterval', 'Date', 'performance'],
  });

export const trail = async (registry: Registry, limit = 1000) => (await registry.audit({ limit })).entries;
