import { expect, it } from 'vitest';
import { bluetooth } from '../../../../src/ble/gatt/protocol';
import { ADDRESS, APPROVE, opened } from '../open-registry';

const key = Buffer.alloc(16, 1);

async function listing(model: string) {
  const parts = await opened(undefined, {}, bluetooth);
  parts.registry.sight(ADDRESS, { model });
  return { ...parts, planAfter: async (edit) => (await parts.registry.update(ADDRESS, edit, 'user')).plan };
}

it('does not connect to a sensor that broadcasts under a key, nor after a restart', async () => {
  const { registry, folder, planAfter } = await listing('LYWSD03MMC');
  expect(await planAfter({ ...APPROVE, key })).toBeNull();
  await registry.close();
  const again = await opened(folder, {}, bluetooth);
  expect(again.registry.get(ADDRESS)).toMatchObject({ status: 'approved', plan: null });
});

it('drops the suggested plan when the key comes, and brings it back when the key goes', async () => {
  const { planAfter } = await listing('LYWSD03MMC');
  expect(await planAfter(APPROVE)).toMatchObject({ profile: 'lywsd03mmc' });
  expect(await planAfter({ key })).toBeNull();
  expect(await planAfter({ key: null })).toMatchObject({ profile: 'lywsd03mmc' });
});

it('keeps a plan that the user chose', async () => {
  const { planAfter } = await listing('LYWSD03MMC');
  await planAfter({ ...APPROVE, plan: { profile: 'battery', instructions: [] } });
  expect(await planAfter({ key })).toMatchObject({ profile: 'battery' });
});
