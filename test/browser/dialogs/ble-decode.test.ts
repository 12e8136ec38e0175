import { expect, it } from 'vitest';
import { openDialog, openEditor, screenshot } from '../../support/browser';
import { onTab, startNodeRed } from '../../support/node-red';

it('decodes injected hex, by a built-in format and by one typed into the dialog', async () => {
  const inject = (id: string, payload: string) => ({
    id,
    type: 'inject',
    repeat: '0.5',
    payload,
    payloadType: 'str',
    wires: [['decode']],
  });
  const own = { ownSection: 'none', ownId: '', ownName: '', schema: '' };
  const nodeRed = await startNodeRed({
    flow: onTab([
      inject('known', '0201060716d2fc40026608'),
      inject('mine', '04ffffff2a'),
      { id: 'decode', type: 'edge-ble-decode', name: '', approvals: '', ...own, wires: [['log']] },
      { id: 'log', type: 'debug', active: true, console: true, complete: 'payload', wires: [] },
    ]),
  });
  await nodeRed.process.printed(/temperature: 21.5/);
  const { page, errors } = await openEditor(nodeRed.url);
  const save = async () => {
    await page.click('#node-dialog-ok');
    await page.locator('#node-dialog-ok').waitFor({ state: 'detached' });
  };
  await openDialog(page, 'decode');
  await save();
  expect(await page.evaluate(() => (globalThis as any).RED.nodes.dirty())).toBe(false);

  await openDialog(page, 'decode');
  await page.selectOption('#node-input-ownSection', 'manufacturer');
  await page.fill('#node-input-ownId', 'ffff');
  await page.getByRole('button', { name: 'Edit as JSON' }).click();
  await page.getByLabel('Schema as JSON').fill('[{"name":"level","type":"uint8"}]');
  await page.getByRole('button', { name: 'Edit as table' }).click();
  await screenshot(page, 'ble-decode');
  await save();
  await page.click('#red-ui-header-button-deploy');
  await nodeRed.process.printed(/level: 42/);
  expect(errors).toEqual([]);
});
