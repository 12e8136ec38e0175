import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { expect, it } from 'vitest';
import { accessibilityFaults, openDialog, openEditor, screenshot } from '../../support/browser';
import { startMosquitto } from '../../support/cloud/mosquitto';
import { backlogOf, outgoing } from '../../support/cloud/uplink';
import { onTab, startNodeRed } from '../../support/node-red';

it("shows the queue in the uplink's dialog without a device list, and under a list's health", async () => {
  const broker = await startMosquitto('max_packet_size 2048');
  const uplink = { id: 'up', type: 'edge-uplink', url: broker.url, protocolVersion: 5 };
  const out = { id: 'out', type: 'edge-cloud-out', uplink: 'up', wires: [] };
  const nodeRed = await startNodeRed({ flow: onTab([uplink, out]) });
  const large = outgoing('<img src=x>'.padEnd(3000, ' and so on'), {
    topic: 'edge/camera',
    time: Date.now(),
  });
  await backlogOf([large, large, outgoing('small')], join(nodeRed.userDir, 'edge-gateway/outbox.old'));
  const { page, errors } = await openEditor(nodeRed.url, { viewport: { width: 1400, height: 1100 } });
  const press = (name: string) => page.getByRole('button', { name }).click();
  const see = (words: string) => page.locator('.edge-queue').getByText(words).first().waitFor();

  await openDialog(page, 'up');
  await page.click('#edge-uplink-queue summary');
  await see('3 messages of the uplink old');
  await press('Adopt');
  await see('2 messages could not be sent');
  await see('<img src=x>');
  await page.locator('.edge-queue .edge-items').scrollIntoViewIfNeeded();
  await screenshot(page, 'uplink-queue');
  expect(await accessibilityFaults(page, '.edge-queue')).toEqual([]);
  const [file] = await Promise.all([page.waitForEvent('download'), press('Export what was set aside')]);
  expect((await text(await file.createReadStream())).match(/edge\/camera/g)).toHaveLength(2);
  await see('Exported as');
  expect(errors).toEqual([]);

  await broker.stop();
  const gate = { id: 'gate', type: 'edge-gate', approvals: 'list', wires: [['out'], []] };
  await nodeRed.deploy(onTab([uplink, out, gate, { id: 'list', type: 'edge-approvals' }]));
  await page.setViewportSize({ width: 400, height: 800 });
  await page.goto(`${nodeRed.url}/edge/list`);
  await page.locator('.edge-health > button').click();
  await press('Open the queue');
  await press('Send again');
  await see('2 messages, the oldest from');
  await press('Discard what waits');
  await screenshot(page, 'page-queue');
  await press('Discard for good');
  await see('Nothing waits.');
});
