import { expect, it } from 'vitest';
import { GATE_NODES, passes } from '../../support/admin-api';
import { openDialog, openEditor, screenshot } from '../../support/browser';
import { onTab, startNodeRed } from '../../support/node-red';

it('edits rules that then decide, and leaves an untouched dialog as it was', async () => {
  const rules = [{ action: 'deny', name: '<b>TV*', minRssi: '-90', model: '' }];
  const list = {
    name: '',
    store: 'default',
    maxPending: 1000,
    pendingHours: 24,
    inspect: 'known',
    offlineSeconds: '',
    joinMinRssi: '',
    rules,
  };
  const nodeRed = await startNodeRed({
    flow: onTab([
      { id: 'list', type: 'edge-approvals', ...list },
      ...GATE_NODES.filter(({ id }) => id !== 'list'),
      {
        id: 'bot',
        type: 'edge-devices',
        name: '',
        approvals: 'list',
        action: '',
        seconds: 60,
        wires: [[], []],
      },
    ]),
  });
  const { page, errors } = await openEditor(nodeRed.url);
  const saved = async (id: string) => {
    const done = page.locator('#node-dialog-ok, #node-config-dialog-ok');
    await done.click();
    await done.waitFor({ state: 'detached' });
    return page.evaluate((nodeId) => {
      const { rules, valid, changed } = (globalThis as any).RED.nodes.node(nodeId);
      return { rules, valid, changed };
    }, id);
  };

  await openDialog(page, 'bot');
  await screenshot(page, 'devices-dialog');
  expect((await saved('bot')).changed).toBeFalsy();
  await openDialog(page, 'list');
  expect((await saved('list')).rules).toEqual(rules);

  await openDialog(page, 'list');
  await page.locator('.edge-rules .red-ui-editableList-addButton').click();
  await page.getByText('To use this rule, fill in at least one condition.').waitFor();
  await screenshot(page, 'approvals-dialog');
  expect((await saved('list')).valid).toBe(false);

  await openDialog(page, 'list');
  await page.getByLabel('Address starts with').last().fill(' A4C138 ');
  expect(await saved('list')).toMatchObject({
    valid: true,
    rules: [
      { action: 'deny', name: '<b>TV*', minRssi: -90 },
      { action: 'approve', prefix: 'A4C138' },
    ],
  });
  await page.evaluate(() => (globalThis as any).RED.actions.invoke('core:deploy-flows', true));
  await nodeRed.process.printed(/Started flows[^]*Started/);
  expect(await passes(nodeRed, 'a4:c1:38:00:00:01')).toBe(true);
  expect(await passes(nodeRed, 'a4:c1:39:00:00:01')).toBe(false);
  expect(errors).toEqual([]);
});
