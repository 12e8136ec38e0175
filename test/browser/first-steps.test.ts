import { expect, it } from 'vitest';
import { systemClock } from '../../src/base/clock';
import { beacon } from '../../src/ble/radio/simulated/beacon';
import { sensorTag } from '../../src/ble/radio/simulated/sensortag';
import { thermometer } from '../../src/ble/radio/simulated/thermometer';
import { startBluez } from '../support/bluez/fake-bluetoothd';
import { accessibilityFaults, openEditor, screenshot } from '../support/browser';
import { startMosquitto, subscribe } from '../support/cloud/mosquitto';
import { onTab, startNodeRed } from '../support/node-red';
import { freePort } from '../support/scratch';
import { listIn } from './device-list';
import { deployed, dragFromPalette, freshInstall, nodesOf, picture, THERMOMETER } from './first-steps';

const VIEWPORT = { width: 1060, height: 620 };

async function threeClicks(busAddress?: string, look?: typeof picture) {
  const nodeRed = await startNodeRed(await freshInstall(busAddress));
  const { page, errors } = await openEditor(nodeRed.url, { viewport: VIEWPORT });
  const list = listIn(page.getByRole('region', { name: 'Devices' }));

  await list.says('Find your Bluetooth sensors');
  await look?.(page, 'start-set-up');
  await list.button('Set up this gateway').click();
  await list.row(THERMOMETER).getByText('°C').waitFor();
  await look?.(page, 'editor');
  await list.button('Approve Thermometer').click();
  await list.tab('Approved 1').click();

  await list.row(THERMOMETER).getByText('°C').waitFor();
  const debugged = page.locator('.red-ui-debug-msg', { hasText: /Thermometer.*temperature/s });
  await debugged.first().waitFor({ state: 'attached' });
  await page.getByText('1 of 1 online').waitFor();
  await look?.(page, 'start-reading');
  return { page, errors, ...list };
}

it('goes from a fresh install to a reading in three clicks, on the adapter that BlueZ has', async () => {
  const { bus, bluez } = await startBluez();
  for (const device of [thermometer, beacon, sensorTag]) bluez.addDevice(device(systemClock));
  const { page, errors } = await threeClicks(bus.address, picture);
  expect(await nodesOf(page, 'edge-radio')).toMatchObject([{ source: 'auto', adapter: 0 }]);
  expect(await page.locator('#red-ui-main-container').innerText()).not.toMatch(/simulated/i);
  expect(errors).toEqual([]);
});

it('does so on the simulator where there is no adapter, and leads on to a broker', async () => {
  const broker = await startMosquitto();
  const published = await subscribe(broker.url, `edge/${THERMOMETER}`);
  const { page, errors, button, says, open } = await threeClicks();
  await says('Their values are made up');
  await page.getByText('1 of 1 online (simulated)').waitFor();
  expect(await accessibilityFaults(page, '.edge-devices')).toEqual([]);

  await button('Change radio…').click();
  expect(await page.getByLabel('Source').inputValue()).toBe('simulated');
  await page.click('#node-config-dialog-cancel');
  await page.locator('#red-ui-editor-shade').waitFor({ state: 'hidden' });
  await button('Forward to a broker…').click();
  await page.click('#node-config-dialog-cancel');
  await page.locator('#red-ui-editor-shade').waitFor({ state: 'hidden' });
  expect(await page.evaluate('RED.nodes.dirty()')).toBe(false);

  await button('Forward to a broker…').click();
  for (const [url, outcome] of [
    ['', 'Enter the address of the broker first'],
    [`127.0.0.1:${await freePort()}`, 'cannot be reached'],
    [broker.url, 'lets this gateway in'],
  ]) {
    await page.fill('#node-config-input-url', url);
    await page.getByRole('button', { name: 'Test connection' }).click();
    await page.getByText(outcome).waitFor();
  }
  await picture(page, 'start-broker');
  await page.click('#node-config-dialog-ok');
  await expect.poll(() => published[0]?.json).toMatchObject({ temperature: expect.any(Number) });
  await deployed(page);
  expect(await button('Forward to a broker…').count()).toBe(0);

  await open(THERMOMETER);
  await button('Use in flow').click();
  const [all, one] = await nodesOf(page, 'edge-sensors');
  expect(one).toMatchObject({
    name: 'Thermometer',
    devices: [THERMOMETER],
    radio: all.radio,
    approvals: all.approvals,
  });
  await screenshot(page, 'use-in-flow');
  await page.evaluate('RED.history.pop()');
  expect([await nodesOf(page, 'edge-sensors'), await page.evaluate('RED.nodes.dirty()')]).toEqual([
    [all],
    false,
  ]);
  expect(errors).toEqual([]);
});

it('finds the nodes in the palette, and gives new ones a radio, a list and an uplink', async () => {
  const nodeRed = await startNodeRed({ flow: onTab([]) });
  const { page, errors } = await openEditor(nodeRed.url);
  const found = async (word: string) => {
    await page.locator('#red-ui-palette-search input').fill(word);
    await page.locator('#red-ui-palette-search input').press('End');
    return page
      .locator('[data-palette-type^=edge-]:visible')
      .evaluateAll((nodes) => nodes.map((node) => node.dataset.paletteType));
  };
  await expect.poll(() => found('mqtt')).toEqual(['edge-cloud-out', 'edge-cloud-in']);
  await expect.poll(() => found('sensor')).toEqual(['edge-sensors', 'edge-dht']);
  await expect
    .poll(() => found('bluetooth'))
    .toEqual(['edge-sensors', 'edge-ble-scan', 'edge-gatt', 'edge-ble-peripheral', 'edge-ble-decode']);
  await expect.poll(() => found('edge-')).toContain('edge-gate');

  const configs = async () =>
    (await Promise.all(['radio', 'approvals', 'uplink'].map((name) => nodesOf(page, `edge-${name}`)))).flat();
  await dragFromPalette(page, 'edge-sensors', 400, 200);
  await expect.poll(configs).toHaveLength(2);
  await page.evaluate('RED.history.pop()');
  expect(await configs()).toEqual([]);

  const types = ['edge-ble-scan', 'edge-gate', 'edge-sensors', 'edge-cloud-out', 'edge-cloud-in'];
  for (const [index, type] of types.entries()) await dragFromPalette(page, type, 400, 200 + 60 * index);
  const [radio, list, uplink, ...more] = await configs();
  expect([radio.source, more]).toEqual(['auto', []]);
  const both = { radio: radio.id, approvals: list.id };
  const added = (await Promise.all(types.map((type) => nodesOf(page, type)))).flat();
  expect(added).toMatchObject([
    both,
    { approvals: list.id },
    both,
    { uplink: uplink.id },
    { uplink: uplink.id },
  ]);
  expect(
    await page.evaluate(`${JSON.stringify(added)}.filter(({ id }) => !RED.nodes.node(id).valid)`),
  ).toEqual([]);
  expect(await page.evaluate(`RED.nodes.node('${radio.id}').users.length`)).toBe(2);
  expect(errors).toEqual([]);
});

it('shows the list of the open flow, and names it', async () => {
  const site = (name: string) => [
    { id: name, type: 'tab', label: name },
    { id: `${name}-list`, type: 'edge-approvals', name: 'Devices', store: `in-${name}` },
    {
      id: `${name}-node`,
      type: 'edge-sensors',
      z: name,
      x: 200,
      y: 80,
      radio: 'radio',
      approvals: `${name}-list`,
      wires: [],
    },
  ];
  const flow = [
    ...site('House'),
    ...site('Barn'),
    { id: 'Other', type: 'tab', label: 'Other' },
    { id: 'radio', type: 'edge-radio', source: 'simulated' },
  ];
  const nodeRed = await startNodeRed({ flow });
  const { page, errors } = await openEditor(nodeRed.url);
  const sidebar = page.getByRole('region', { name: 'Devices' });
  const shown = () => sidebar.getByLabel('Device list').locator('option:checked').textContent();
  // Two quick clicks on tabs would count as a double click.
  const goTo = (name: string) =>
    page.evaluate(`RED.workspaces.show('${name}'), new Promise((drawn) => setTimeout(drawn))`);
  const statusIn = async (name: string) =>
    (await nodeRed.request('GET', `edge/${name}-list/devices/${THERMOMETER}`)).body.status;

  await expect.poll(shown).toBe('Devices, in House');
  await goTo('Barn');
  await expect.poll(shown).toBe('Devices, in Barn');
  await listIn(sidebar).button('Approve Thermometer').click();
  await expect.poll(() => statusIn('Barn')).toBe('approved');
  expect(await statusIn('House')).toBe('pending');

  await sidebar.getByLabel('Device list').selectOption('House-list');
  await expect.poll(shown).toBe('Devices, in House');
  await goTo('Other');
  await goTo('Barn');
  await expect.poll(shown).toBe('Devices, in Barn');
  expect(errors).toEqual([]);
});
