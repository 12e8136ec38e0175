import { expect, it } from 'vitest';
import { openDialog, openEditor, screenshot } from '../../support/browser';
import { onTab, startNodeRed } from '../../support/node-red';

const flow = onTab(
  [
    { id: 'in', type: 'edge-gpio-in', name: '<b>Door</b>', pin: 17 },
    { id: 'out', type: 'edge-gpio-out', pin: 27 },
    { id: 'pwm', type: 'edge-pwm', mode: 'rgb', redPin: 22, greenPin: 23, bluePin: 24 },
    { id: 'dht', type: 'edge-dht', name: '', chip: '', pin: 4, intervalSeconds: 3, deviceId: '' },
  ].map((node) => ({ ...node, backend: 'simulated', wires: [[]] })),
);

it('picks pins from a picture of the header that shows those in use', async () => {
  const nodeRed = await startNodeRed({ flow });
  expect((await nodeRed.request('GET', 'edge-pins/header')).body).toEqual({ held: expect.any(Array) });
  const { page, errors } = await openEditor(nodeRed.url);
  const pin = (number: number) => page.locator(`.edge-header [data-pin="${number}"]`);
  const saved = (id: string, ...names: string[]) =>
    page.evaluate(
      ([node, ...all]) => all.map((name) => (globalThis as any).RED.nodes.node(node)[name]),
      [id, ...names],
    );
  const save = async () => {
    await page.click('#node-dialog-ok');
    await page.locator('#node-dialog-ok').waitFor({ state: 'detached' });
  };

  for (const id of ['in', 'dht']) {
    await openDialog(page, id);
    await screenshot(page, `pins-${id}`);
    await save();
    expect(await saved(id, 'valid')).toEqual([true]);
  }

  expect((await saved('dht', 'changed'))[0]).toBeFalsy();

  await openDialog(page, 'out');
  expect(await page.locator('.edge-header-pin').count()).toBe(40);
  expect(await page.locator('.edge-header-pin[data-use="taken"]').count()).toBe(5);
  expect(await pin(17).getAttribute('aria-label')).toBe('GPIO 17, header pin 11, used by <b>Door</b>');
  await pin(17).click();
  expect(await page.textContent('.edge-header-clash')).toContain('already used by <b>Door</b>');
  await screenshot(page, 'pins-out');
  await page.fill('#node-input-pin', '40');
  await page.locator('#node-input-pin').blur();
  await page.locator('#node-input-pin.input-error').waitFor();
  await page.fill('#node-input-chip', 'gpiochip1');
  await save();
  expect(await saved('out', 'pin', 'valid')).toEqual(['40', true]);

  await openDialog(page, 'pwm');
  for (const number of [5, 6, 13]) await pin(number).click();
  await screenshot(page, 'pins-pwm');
  await save();
  expect(await saved('pwm', 'redPin', 'greenPin', 'bluePin', 'valid')).toEqual(['5', '6', '13', true]);
  expect(errors).toEqual([]);
});
