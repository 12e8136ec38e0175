import { expect, it } from 'vitest';
import example from '../../../examples/virtual-peripheral.json';
import { startAir } from '../../support/bluetooth/air';
import { bareNoble } from '../../support/bluetooth/bare-noble';
import { openDialog, openEditor, screenshot } from '../../support/browser';
import { onTab, startNodeRed } from '../../support/node-red';
import { until } from '../../support/process';

it('builds a device in the dialog, which real noble then reads and writes', async () => {
  const air = await startAir();
  const device: any = example.find(({ type }) => type === 'edge-ble-peripheral');
  const nodeRed = await startNodeRed({
    flow: onTab([
      { id: 'r', type: 'edge-radio', source: 'socket', address: air.address },
      { ...device, id: 'p', z: 'tab', radio: 'r', wires: [['log']] },
      { id: 'log', type: 'debug', active: true, console: true, complete: 'payload', wires: [] },
    ]),
  });
  const { page, errors } = await openEditor(nodeRed.url, { viewport: { width: 1400, height: 1200 } });
  const field = (label: string) => page.getByLabel(label, { exact: true });
  const summary = () => page.textContent('#edge-peripheral-summary');
  const node = () =>
    page.evaluate(() => {
      const { nodes } = (globalThis as any).RED;
      return { dirty: nodes.dirty(), valid: nodes.node('p').valid };
    });
  async function save() {
    await page.click('#node-dialog-ok');
    await page.locator('#node-dialog-ok').waitFor({ state: 'detached' });
  }

  await openDialog(page, 'p');
  expect(await summary()).toBe('Advert: 19 of 31 bytes. Scan response: 0 of 31.');
  await save();
  expect(await node()).toEqual({ dirty: false, valid: true });

  await openDialog(page, 'p');
  await field('Add a service').selectOption('Battery');
  await field('Characteristic 3.1 value').fill('300');
  expect(await summary()).toBe('Characteristic 3.1 value must be from 0 to 255.');
  await screenshot(page, 'peripheral-dialog');
  await save();
  expect(await node()).toEqual({ dirty: true, valid: false });

  await openDialog(page, 'p');
  await field('Remove service 1').click();
  await field('Characteristic 2.1 value').fill('64');
  await field('Characteristic 2.1').getByLabel('write', { exact: true }).check();
  await field('Manufacturer data').fill('f');
  expect(await summary()).toContain('Manufacturer data must be bytes in hex');
  await field('Manufacturer data').fill('ff ff 2a');
  await save();
  expect(await node()).toEqual({ dirty: true, valid: true });
  await page.click('#red-ui-header-button-deploy');
  await nodeRed.process.printed(/Started flows[^]*Started/);

  const { heard } = await bareNoble(air.address);
  const peer = await until(() => heard.get(device.address), 'an advert', 30_000);
  expect(peer.advertisement).toMatchObject({
    serviceUuids: ['180f'],
    manufacturerData: Buffer.of(255, 255, 42),
  });
  await peer.connectAsync();
  const { characteristics } = await peer.discoverSomeServicesAndCharacteristicsAsync(['180f'], []);
  expect(await characteristics[0].readAsync()).toEqual(Buffer.of(64));
  await characteristics[0].writeAsync(Buffer.of(123), false);
  await nodeRed.process.printed(/\[debug:log\]\s+123/);
  expect(errors).toEqual([]);
});
