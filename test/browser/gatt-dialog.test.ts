import { expect, it } from 'vitest';
import example from '../../examples/serial-terminal.json';
import { openDialog, openEditor, screenshot } from '../support/browser';
import { startNodeRed } from '../support/node-red';

const ID = 'serial-terminal-gatt';

it('saves the gatt dialog unchanged though a setting is left out, and marks an address that is none', async () => {
  const flow = example.map((node) => ({ ...node, waitSeconds: undefined }));
  const nodeRed = await startNodeRed({ flow });
  const { page, errors } = await openEditor(nodeRed.url);
  const state = () =>
    page.evaluate((id) => {
      const { nodes } = (globalThis as any).RED;
      return { dirty: nodes.dirty(), valid: nodes.node(id).valid };
    }, ID);
  await screenshot(page, 'serial-terminal');
  await openDialog(page, ID);
  await page.evaluate(() => (globalThis as any).RED.sidebar.help.show('edge-gatt'));
  await screenshot(page, 'gatt-dialog');
  await page.click('#node-dialog-ok');
  await page.locator('#node-dialog-ok').waitFor({ state: 'detached' });
  expect(await state()).toEqual({ dirty: false, valid: true });

  await openDialog(page, ID);
  await page.fill('#node-input-device', 'kitchen');
  await page.click('#node-dialog-ok');
  await expect.poll(state).toEqual({ dirty: true, valid: false });
  expect(errors).toEqual([]);
});
