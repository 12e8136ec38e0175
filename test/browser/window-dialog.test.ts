import { expect, it } from 'vitest';
import { openDialog, openEditor, screenshot } from '../support/browser';
import { onTab, startNodeRed } from '../support/node-red';

it("saves a window's dialog unchanged, and marks a length that cannot be", async () => {
  const settings = { name: '', seconds: '60', output: 'all', maxDevices: '1000' };
  const nodeRed = await startNodeRed({
    flow: onTab([{ id: 'w', type: 'edge-window', ...settings, wires: [[]] }]),
  });
  const { page, errors } = await openEditor(nodeRed.url);
  async function save() {
    await page.click('#node-dialog-ok');
    await page.locator('#node-dialog-ok').waitFor({ state: 'detached' });
    return page.evaluate(() => {
      const { nodes } = (globalThis as any).RED;
      return { dirty: nodes.dirty(), valid: nodes.node('w').valid };
    });
  }
  await openDialog(page, 'w');
  await screenshot(page, 'window');
  expect(await save()).toEqual({ dirty: false, valid: true });
  await openDialog(page, 'w');
  await page.fill('#node-input-seconds', '0');
  expect(await save()).toEqual({ dirty: true, valid: false });
  expect(errors).toEqual([]);
});
