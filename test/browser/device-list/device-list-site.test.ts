import { expect, it } from 'vitest';
import { accessibilityFaults, screenshot } from '../../support/browser';
import { startMosquitto } from '../../support/cloud/mosquitto';
import { startNodeRed } from '../../support/node-red';
import { listFlow, listOf, openList } from '.';

const TAG = { id: '54:6c:0e:52:f3:01', name: 'Cold room', protocol: 'ble', readings: { temperature: 4.5 } };

async function startGateway(gateway: string, url: string) {
  const flow = listFlow([
    { id: 'uplink', type: 'edge-uplink', url, clientId: gateway },
    { id: 'radio', type: 'edge-radio', source: 'simulated' },
    { id: 'gatt', type: 'edge-gatt', radio: 'radio', approvals: 'list', wires: [[], []] },
  ]).map((node) => (node.id === 'list' ? { ...node, uplink: 'uplink', site: 'farm', gateway } : node));
  return listOf(
    await startNodeRed({ flow, credentials: { list: { siteSecret: 'a long secret for the farm' } } }),
  );
}

it('shows which gateways are online, which hear a device and which reads it', async () => {
  const broker = await startMosquitto();
  const [house, shed] = await Promise.all(['house', 'shed'].map((name) => startGateway(name, broker.url)));
  await house.hear([{ ...TAG, rssi: -88 }]);
  await shed.hear([
    { ...TAG, rssi: -51 },
    { id: 'far', name: 'Only in the shed', rssi: -70 },
  ]);
  const { page, errors, button, tab, row, open, says } = await openList(house.url);
  await says('2 of 2 gateways online');
  await row('far').getByText('at shed').waitFor();
  await screenshot(page, 'page-site');

  const plan = { profile: 'sensortag-cc2650' };
  await shed.nodeRed.request('PUT', `edge/list/devices/${TAG.id}`, { status: 'approved', plan });
  await tab('Approved 1').tap();
  await row(TAG.id).getByText('read by').waitFor();
  await screenshot(page, 'page-site-approved');
  await open(TAG.id);
  const hearings = page.getByRole('listitem').filter({ hasText: 'dBm' });
  await expect.poll(() => hearings.count()).toBe(2);
  const reader = () => hearings.filter({ hasText: 'reads it' }).locator('b').allInnerTexts();
  await expect.poll(async () => String(await reader()) === (await house.device(TAG.id)).readBy).toBe(true);
  await screenshot(page, 'page-site-device');
  expect(await accessibilityFaults(page)).toEqual([]);
  await button('Back').tap();

  await shed.nodeRed.stop('SIGKILL');
  await page.getByRole('button', { name: '1 of 2 gateways online' }).tap();
  await page
    .getByRole('listitem')
    .filter({ hasText: 'shed' })
    .getByText('offline', { exact: true })
    .waitFor();
  await screenshot(page, 'page-site-gateways');
  expect([await accessibilityFaults(page), errors]).toEqual([[], []]);
});
