import { resolve } from 'node:path';
import { build } from 'esbuild';
import { expect, it } from 'vitest';
import { openPage, screenshot } from '../support/browser';

const SERVICES = [
  { uuid: '180f', characteristics: [{ uuid: '2a19', properties: ['read', 'notify'] }] },
  {
    uuid: 'f000aa2004514000b000000000000000',
    characteristics: [
      { uuid: 'f000aa2104514000b000000000000000', properties: ['read', 'notify'] },
      { uuid: 'f000aa2204514000b000000000000000', properties: ['read', 'write'] },
    ],
  },
];

async function openList(devices: object[]) {
  const { outputFiles } = await build({
    entryPoints: [resolve(__dirname, 'stand-alone.ts')],
    tsconfig: resolve(__dirname, '../../tsconfig.editor.json'),
    bundle: true,
    loader: { '.css': 'text' },
    write: false,
  });
  const { page, errors } = await openPage('about:blank', { viewport: { width: 300, height: 720 } });
  await page.setContent('<!doctype html><title>Devices</title>');
  await page.addScriptTag({ content: outputFiles[0].text });
  const hear = (heard: object[]) =>
    page.evaluate((json) => (window as any).hear(JSON.parse(json)), JSON.stringify(heard));
  await hear(devices);
  const button = (name: string) => page.getByRole('button', { name, exact: true });
  const order = () =>
    page.locator('[data-device]').evaluateAll((rows) => rows.map((row) => row.dataset.device));
  return { page, errors, hear, button, order };
}

it('holds rows still under the pointer and the keyboard, and says when a decision failed', async () => {
  const { page, errors, hear, button, order } = await openList([
    { id: 'a' },
    { id: 'b' },
    { id: 'unsaveable' },
  ]);
  await button('Approve a').dblclick();
  const place = await button('Approve b').boundingBox();
  await hear([
    { id: 'newcomer', firstSeen: 1 },
    { id: 'a', status: 'approved', problem: 'needs key' },
  ]);
  await expect.poll(order).toEqual(['a', 'b', 'unsaveable', 'newcomer']);
  expect(await button('Approve b').boundingBox()).toEqual(place);
  expect(await page.getByRole('tab').allInnerTexts()).toEqual(['Pending 3', 'Approved 1', 'Denied 0']);

  await page.mouse.move(5, 5);
  await expect.poll(order).toEqual(['newcomer', 'b', 'unsaveable']);

  await page.getByRole('tab', { name: 'Pending' }).focus();
  for (const key of ['Tab', 'Tab', 'ArrowDown', 'Enter']) await page.keyboard.press(key);
  await expect.poll(() => page.locator(':focus').getAttribute('aria-label')).toBe('Denied b');
  expect(await page.getByRole('status').textContent()).toBe('b denied.');
  for (const key of ['ArrowDown', 'Space']) await page.keyboard.press(key);
  expect(await page.getByRole('alert').innerText()).toContain('Could not deny unsaveable. The disk is full.');

  await page.getByRole('tab', { name: 'Pending' }).press('ArrowLeft');
  await expect.poll(order).toEqual(['b']);
  expect(errors).toEqual([]);
});

it('takes a key, draws only the rows in view out of 10,000, and reaches the last', async () => {
  const devices = Array.from({ length: 10_000 }, (_, index) => ({
    id: `sensor ${index}`,
    rssi: -50 - (index % 5) * 10,
    services: index === 1 ? SERVICES : null,
    problem: index === 1 ? 'needs key' : null,
    readings: index === 1 ? null : { temperature: 20 + index / 10, humidity: 48, battery: 90 },
  }));
  const { page, errors, button, order } = await openList(devices);
  await page.locator('[data-device="sensor 1"] [aria-expanded]').click();
  await page.getByText('Battery Level read, notify').waitFor();
  await screenshot(page, 'device-list-narrow');
  await page.getByLabel('Encryption key').fill(` ${'ab'.repeat(16)} `);
  await button('Save').click();
  await page.getByPlaceholder('A key is saved').waitFor();
  await expect.poll(() => page.getByLabel('Encryption key').inputValue()).toBe('');

  await page.mouse.move(180, 80);
  await page.mouse.wheel(0, 2_000_000);
  await button('Approve sensor 9999').click();
  await button('Approved sensor 9999').waitFor();
  expect((await order()).length).toBeLessThan(30);
  expect(errors).toEqual([]);
});
