// A flow that was imported twice has two of each config node. One copy is then removed.
import { expect, it } from 'vitest';
import { testDevice } from '../../src/ble/radio/contract-device';
import { startAir } from '../../support/bluetooth/air';
import { startMosquitto, subscribe } from '../../support/cloud/mosquitto';
import { startSite } from '../../support/cloud/site';
import { onTab, startNodeRed } from '../../support/node-red';

it.each([
  ['a', 'b'],
  ['b', 'a'],
])('stays in its site and goes on hearing when copy %s is removed', async (removed, kept) => {
  const [{ url }, air] = await Promise.all([startMosquitto(), startAir()]);
  await air.add(testDevice({ address: 'a4:c1:38:00:00:01', addressType: 'public' }));
  const copy = (n: string) => [
    { id: `radio-${n}`, type: 'edge-radio', source: 'socket', address: air.address },
    { id: `up-${n}`, type: 'edge-uplink', url },
    { id: `list-${n}`, type: 'edge-approvals', uplink: `up-${n}`, site: 'farm', gateway: 'shed' },
    { id: `scan-${n}`, type: 'edge-ble-scan', radio: `radio-${n}`, minIntervalMs: 0, wires: [[`gate-${n}`]] },
    { id: `gate-${n}`, type: 'edge-gate', approvals: `list-${n}`, wires: [] },
  ];
  const nodeRed = await startNodeRed({ flow: onTab([...copy('a'), ...copy('b')]) });
  const page = async () => (await nodeRed.request('GET', `edge/list-${kept}/devices`)).body;
  await expect.poll(async () => (await page()).site?.connected).toBe(true);
  await expect.poll(async () => (await page()).counts.pending).toBe(1);

  await nodeRed.deploy(onTab(copy(kept)), 'nodes');
  const { now } = await page();
  await expect.poll(async () => (await page()).site?.connected).toBe(true);
  const status = await subscribe(url, 'edge-site/farm/gateways/shed');
  await expect.poll(() => status.at(-1)?.text).toContain('"online":true');
  const [barn] = await startSite(url, ['barn']);
  await barn.decide(`not-${removed}`, { status: 'denied' });
  await expect.poll(async () => (await page()).counts.denied).toBe(1);
  await expect.poll(async () => (await page()).devices.some(({ lastSeen }) => lastSeen > now)).toBe(true);
  expect(nodeRed.process.output()).not.toContain('[error]');
});
