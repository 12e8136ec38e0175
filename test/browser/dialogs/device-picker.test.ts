import { expect, it } from 'vitest';
import { accessibilityFaults, openEditor } from '../../support/browser';
import { onTab, startNodeRed } from '../../support/node-red';
import { MARKUP } from '../device-list';
import { edit, save, stateOf } from '../editor';

const [HALL, LOFT, GONE] = ['aa:00:00:00:00:01', 'aa:00:00:00:00:02', 'aa:00:00:00:00:ff'];

it('chooses devices by name and tag wherever a dialog asks for one', async () => {
  const common = { radio: 'radio', approvals: 'list', wires: [] };
  const nodeRed = await startNodeRed({
    flow: onTab([
      { id: 'radio', type: 'edge-radio', source: 'simulated', crowd: 120 },
      { id: 'list', type: 'edge-approvals' },
      { id: 'sensors', type: 'edge-sensors', devices: [GONE], ...common },
      { id: 'gatt', type: 'edge-gatt', ...common },
      { id: 'scan', type: 'edge-ble-scan', addresses: 'a4c138', ...common },
    ]),
  });
  for (const device of [
    { id: HALL, alias: MARKUP },
    { id: LOFT, alias: 'Loft', tags: ['upstairs'] },
  ])
    await nodeRed.request('POST', 'edge/list/devices', { ...device, status: 'approved' });
  await expect
    .poll(async () => (await nodeRed.request('GET', 'edge/list/devices')).body.total)
    .toBeGreaterThan(110);
  const { page, errors } = await openEditor(nodeRed.url);
  const picker = page.locator('.edge-picker');
  const titles = () => picker.locator('label > span > span').allTextContents();
  const search = (text: string) => picker.getByRole('searchbox').fill(text);

  await edit(page, 'sensors');
  await picker.getByText(/\d+ more\. Search/).waitFor();
  expect((await titles()).slice(0, 4)).toEqual([GONE, ' upstairs', MARKUP, 'Loft']);
  expect(await accessibilityFaults(page, '.edge-picker')).toEqual([]);
  await picker.getByLabel(GONE).uncheck();
  await picker.getByLabel(MARKUP).check();
  await search('UPST');
  expect(await titles()).toEqual([' upstairs', 'Loft']);
  await picker.getByLabel('Every device with this tag').check();
  await picker.getByText('1 device and 1 tag chosen').waitFor();
  await save(page);
  expect(await stateOf(page, 'sensors')).toMatchObject({
    saved: { devices: [HALL], tags: ['upstairs'] },
    changed: true,
  });

  for (const [id, role, saved] of [
    ['gatt', 'radio', { device: LOFT }],
    ['scan', 'checkbox', { addresses: `a4c138, ${LOFT}` }],
  ] as const) {
    await edit(page, id);
    await page
      .locator('.edge-form details')
      .first()
      .evaluate((details: any) => (details.open = true));
    await page.getByRole('button', { name: 'Choose…' }).click();
    await search('loft');
    await picker.getByRole(role, { name: 'Loft' }).check();
    await save(page);
    expect(await stateOf(page, id)).toMatchObject({ saved, valid: true });
  }
  expect(errors).toEqual([]);
});
