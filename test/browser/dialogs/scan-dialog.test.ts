import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { openDialog, openEditor, screenshot } from '../../support/browser';
import { startNodeRed } from '../../support/node-red';

it('saves the scan and its radio unchanged, and marks a filter that makes no sense', async () => {
  const flow = JSON.parse(readFileSync('examples/beacon-presence.json', 'utf8')).filter(
    ({ type }) => type !== 'edge-uplink' && type !== 'edge-cloud-out',
  );
  const { page, errors } = await openEditor((await startNodeRed({ flow })).url, {
    viewport: { width: 1400, height: 1250 },
  });
  const exported = () =>
    page.evaluate(() => JSON.stringify((globalThis as any).RED.nodes.createCompleteNodeSet()));
  const before = await exported();
  for (const name of ['radio', 'scan']) {
    await openDialog(page, `beacon-presence-${name}`);
    await screenshot(page, `dialog-${name}`);
    const done = page.locator('#node-dialog-ok, #node-config-dialog-ok');
    await done.click();
    await done.waitFor({ state: 'detached' });
  }
  expect(await exported()).toBe(before);

  await openDialog(page, 'beacon-presence-scan');
  const isMarked = async (name: string, text: string) => {
    const field = page.locator(`#node-input-${name}`);
    await field.fill(text);
    await field.blur();
    return (await field.getAttribute('class'))?.includes('input-error') ?? false;
  };
  expect(await isMarked('addresses', 'kitchen')).toBe(true);
  expect(await isMarked('addresses', 'A4-C1-38, 546c0e')).toBe(false);
  expect(await isMarked('formats', 'custom')).toBe(true);
  await page.selectOption('#node-input-ownSection', 'service');
  expect(await isMarked('formats', 'bthome, custom')).toBe(false);
  expect(errors).toEqual([]);
});
