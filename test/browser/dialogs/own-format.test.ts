import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { openDialog, openEditor, screenshot } from '../../support/browser';
import { captureOf, legacyEvent, legacyReport } from '../../support/bluetooth/hci-events';
import { onTab, startNodeRed } from '../../support/node-red';
import { scratchFolder } from '../../support/scratch';

it('decodes an advert by the fields typed into the scan node', async () => {
  const file = join(scratchFolder(), 'capture');
  writeFileSync(file, captureOf([legacyEvent(legacyReport({ data: '05ffffff0cfe' }))]));
  const nodeRed = await startNodeRed({
    flow: onTab([
      { id: 'r', type: 'edge-radio', source: 'replay', file, loop: true },
      { id: 'scan', type: 'edge-ble-scan', radio: 'r', wires: [['log'], []] },
      { id: 'log', type: 'debug', active: true, console: true, complete: 'payload', wires: [] },
    ]),
  });
  const { page, errors } = await openEditor(nodeRed.url);
  await openDialog(page, 'scan');
  await page.selectOption('#node-input-ownSection', 'manufacturer');
  await page.fill('#node-input-ownId', 'ffff');
  await page.getByRole('button', { name: 'Edit as JSON' }).click();
  await page.getByLabel('Schema as JSON').fill('[{"name":"temperature","type":"int16","scale":0.01}]');
  await page.getByRole('button', { name: 'Edit as table' }).click();
  await page.fill('#edge-try-hex', '0c fe');
  await expect.poll(() => page.textContent('#edge-try-result')).toContain('-5');
  await screenshot(page, 'scan-own-format');
  await page.click('#node-dialog-ok');
  await page.locator('#node-dialog-ok').waitFor({ state: 'detached' });
  await page.click('#red-ui-header-button-deploy');
  await nodeRed.process.printed(/temperature: -5/);
  expect(errors).toEqual([]);
});
