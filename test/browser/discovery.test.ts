import { expect, it } from 'vitest';
import example from '../../examples/discovery.json';
import { accessibilityFaults, openEditor, screenshot } from '../support/browser';
import { startMosquitto, subscribe } from '../support/cloud/mosquitto';
import { startNodeRed } from '../support/node-red';
import { showDevices } from './sidebar';

const DARK_THEME = `:root {
  --red-ui-primary-background: #303030;
  --red-ui-secondary-background: #222;
  --red-ui-secondary-background-hover: #444;
  --red-ui-primary-text-color: #ddd;
  --red-ui-secondary-border-color: #444;
  --red-ui-form-input-border-color: #666;
}`;

it('forwards the readings of a device from the click on Approve until the click on Deny', async () => {
  const broker = await startMosquitto();
  const published = await subscribe(broker.url, 'edge/#');
  const flow = example.map((node) => (node.type === 'edge-uplink' ? { ...node, url: broker.url } : node));
  const approvals = example.find(({ type }) => type === 'edge-approvals')!.id;
  const nodeRed = await startNodeRed({ flow });
  const { page, errors } = await openEditor(nodeRed.url);
  const { sidebar, tab, row, open, button, says } = await showDevices(page);
  const idOf = async (text: RegExp) =>
    (await sidebar.locator('[data-device]', { hasText: text }).first().getAttribute('data-device'))!;
  const readingsOf = (id: string) =>
    published.filter(({ json }) => json.deviceId === id && 'temperature' in json);
  const debugged = page.locator('.red-ui-debug-msg');

  const thermometer = await idOf(/a4:c1:38/);
  const tag = await idOf(/54:6c:0e/);
  await row(thermometer).getByText('°C').waitFor();
  await screenshot(page, 'sidebar-pending');
  expect(await accessibilityFaults(page, '.edge-devices')).toEqual([]);
  await open(tag);
  await button('Edit plan').click();
  await says('Humidity Sensor');
  await screenshot(page, 'sidebar-plan');
  expect(await accessibilityFaults(page, '.edge-devices')).toEqual([]);
  await button('Cancel').click();
  await button('Back').click();
  expect([published.length, await debugged.count()]).toEqual([0, 0]);

  for (const id of [thermometer, tag])
    await row(id)
      .getByRole('button', { name: /^Approve / })
      .click();
  await tab('Approved 2').click();
  for (const id of [thermometer, tag]) {
    await expect.poll(() => readingsOf(id).length).toBeGreaterThan(0);
    await row(id).getByText('°C').first().waitFor();
    await debugged
      .filter({ hasText: id })
      .filter({ hasText: 'temperature' })
      .first()
      .waitFor({ state: 'attached' });
  }
  await row(thermometer).getByRole('img', { name: 'Recent temperature' }).waitFor();
  await screenshot(page, 'sidebar-approved');
  await open(tag);
  await sidebar.getByRole('img', { name: /^Chart of temperature/ }).waitFor();
  await screenshot(page, 'sidebar-device');
  await button('Back').click();

  await row(thermometer).getByText('Details').click();
  await sidebar.getByRole('button', { name: /^Deny / }).click();
  await button('Back').click();
  await tab('Denied 1').click();
  // The outbox keeps order, so whatever passed before the denial arrives ahead of a later reading of the tag.
  const deniedAt = Date.now();
  await expect
    .poll(() => readingsOf(tag).some(({ json }) => Date.parse(json.timestamp) > deniedAt))
    .toBe(true);
  const before = readingsOf(thermometer).length;
  const device = async () => (await nodeRed.request('GET', `edge/${approvals}/devices/${thermometer}`)).body;
  const [heardAt, tagReadings] = [(await device()).lastSeen, readingsOf(tag).length];
  await expect.poll(async () => (await device()).lastSeen).toBeGreaterThan(heardAt);
  await expect.poll(() => readingsOf(tag).length).toBeGreaterThan(tagReadings);
  expect(readingsOf(thermometer)).toHaveLength(before);

  await page.addStyleTag({ content: DARK_THEME });
  await tab('Pending').click();
  await screenshot(page, 'sidebar-dark');
  expect(await accessibilityFaults(page, '.edge-devices')).toEqual([]);
  expect(await sidebar.evaluate((element) => getComputedStyle(element).backgroundColor)).toBe(
    'rgb(34, 34, 34)',
  );
  expect(errors).toEqual([]);
});
