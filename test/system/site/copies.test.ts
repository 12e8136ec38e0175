// A flow that was imported twice has two of each config node. One copy is then removed.
import { expect, it } from 'vitest';
import { startMosquitto, subscribe } from '../../support/cloud/mosquitto';
import { startSite } from '../../support/cloud/site';
import { onTab, startNodeRed } from '../../support/node-red';

it.each([
  ['a', 'b'],
  ['b', 'a'],
])('stays in its site and goes on hearing when copy %s is removed', async (removed, kept) => {
  const { url } = await startMosquitto();
  const copy = (n: string) => [
    { id: `radio-${n}`, type: 'edge-radio', source: 'simulated' },
    { id: `up-${n}`, type: 'edge-uplink', url },
    { id: `list-${n}`, type: 'edge-approvals', uplink: `up-${n}`, site: 'farm', gateway: 'shed' },
    { id: `scan-${n}`, type: 'edge-ble-scan', radio: `radio-${n}`, wires: [[`gate-${n}`]] },
    { id: `gate-${n}`, type: 'edge-gate', approvals: `list-${n}`, wires: [] },
  ];
  const nodeRed = await startNodeRed({ flow: onTab([...copy('a'), ...copy('b')]) });
  const page = async () => (await nodeRed.request('GET', `edge/list-${kept}/devices`)).body;
  await expect.poll(async () => (await page()).site?.connected).toBe(true);

  await nodeRed.deploy(onTab(copy(kept)), 'nodes');
  const { now } = await page();
  await expect.poll(async () => (await page()).site?.connected).toBe(true);
  const status = await subscribe(url, 'edge-site/farm/gateways/shed');
  await expect.poll(() => status.at(-1)?.text).toContain('"online":true');
  const [barn] = await startSite(url, ['barn']);
  await barn.decide(`not-${removed}`, { status: 'denied' });
  await expect.poll(async () => (await page()).counts.denied).toBe(1);
  await expect.poll(async () => (await page()).devices.some(({ lastSeen }) => lastSeen > now)).toBe(true);
});
