import { expect, it } from 'vitest';
import { openDialog, openEditor, screenshot } from '../../support/browser';
import { startHub } from '../../support/cloud/hub';
import { onTab, startNodeRed } from '../../support/node-red';

it('reaches a hub once its connection string is pasted into the uplink', async () => {
  const hub = await startHub();
  const nodeRed = await startNodeRed({
    flow: onTab([
      { id: 'up', type: 'edge-uplink' },
      { id: 'tick', type: 'inject', once: true, payload: '21', payloadType: 'num', wires: [['out']] },
      { id: 'out', type: 'edge-cloud-out', uplink: 'up', wires: [] },
    ]),
    env: { NODE_EXTRA_CA_CERTS: hub.certFile },
  });
  const { page, errors } = await openEditor(nodeRed.url);
  await openDialog(page, 'up');
  await page.selectOption('#node-config-input-kind', 'azure');
  await page.fill('#node-config-input-connectionString', hub.connectionString());
  await screenshot(page, 'uplink-azure');
  await page.click('#node-config-dialog-ok');
  await page.locator('#node-config-dialog-ok').waitFor({ state: 'detached' });
  expect(await page.evaluate(() => (globalThis as any).RED.nodes.node('up').valid)).toBe(true);
  await page.evaluate(() => (globalThis as any).RED.actions.invoke('core:deploy-flows', true));
  await expect.poll(() => hub.messages.map(({ text }) => JSON.parse(text).value)).toEqual([21]);
  expect(errors).toEqual([]);
});
