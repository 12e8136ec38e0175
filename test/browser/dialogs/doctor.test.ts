import { expect, it } from 'vitest';
import { ADMIN_AUTH, logIn } from '../../support/admin-api';
import { openDialog, openPage, screenshot } from '../../support/browser';
import { onTab, startNodeRed } from '../../support/node-red';

it("examines the gateway from the radio's dialog, for a user who may change flows", async () => {
  const nodeRed = await startNodeRed({ flow: onTab([]), settings: { adminAuth: ADMIN_AUTH } });
  const ask = async (headers: Record<string, string>, body: unknown = { adapter: 0 }) =>
    (await nodeRed.request('POST', 'edge-radio/doctor', body, headers)).status;
  const ada = await logIn(nodeRed, 'ada');
  expect(await ask({})).toBe(401);
  expect(await ask(await logIn(nodeRed, 'reader'))).toBe(401);
  expect(await ask(ada, { adapter: -1 })).toBe(400);
  expect(await ask(ada, { source: 'other' })).toBe(400);
  expect(await ask({ ...ada, 'content-type': 'text/plain' })).toBe(400);

  const { page } = await openPage(`${nodeRed.url}/?access_token=${ada.authorization.split(' ')[1]}`);
  await page.locator('#red-ui-workspace-tabs li').first().waitFor();
  await page.locator('#red-ui-loading-progress').waitFor({ state: 'hidden' });
  // No radio is deployed, and no computer has this adapter. A radio that names no source has hci.
  await page.evaluate(`void RED.nodes.import([{ id: 'radio', type: 'edge-radio', adapter: 200 }])`);
  await openDialog(page, 'radio');
  expect(await page.locator('#node-config-input-source').inputValue()).toBe('hci');
  expect(await page.locator('#node-config-input-dutyCycle').inputValue()).toBe('');
  await page.getByRole('button', { name: 'Check this gateway' }).click();
  await page.locator('.edge-doctor-fault').first().waitFor();
  await screenshot(page, 'doctor');
  expect(await page.locator('#edge-doctor-result b').allTextContents()).toEqual(
    expect.arrayContaining(['Adapter', 'Capabilities', 'Clock', 'Disk']),
  );
  expect(await page.locator('#edge-doctor').isEnabled()).toBe(true);
});
