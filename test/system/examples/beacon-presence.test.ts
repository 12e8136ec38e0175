import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { startMosquitto, subscribe } from '../../support/cloud/mosquitto';
import { startNodeRed } from '../../support/node-red';
import { until } from '../../support/process';

const BEACON = 'ibeacon:7d3f1c52-9b6e-4a08-a1c4-5e2f90b7d613:1:42';

it('tells the broker when the approved beacon comes and goes', async () => {
  const broker = await startMosquitto();
  const messages = await subscribe(broker.url, 'presence/#');
  const flow = JSON.parse(readFileSync('examples/beacon-presence.json', 'utf8')).map((node) =>
    node.type === 'edge-uplink' ? { ...node, url: broker.url } : node,
  );
  const nodeRed = await startNodeRed({ flow });
  const devices = 'edge/beacon-presence-approvals/devices';
  const listed = async () => (await nodeRed.request('GET', devices)).body.devices?.map(({ id }) => id);
  await expect.poll(listed).toEqual([BEACON]);
  expect(messages).toEqual([]);

  await nodeRed.request('PUT', `${devices}/${BEACON}`, { status: 'approved' });
  await until(() => messages.length >= 2, 'an enter and an exit');
  expect(messages.slice(0, 2).map(({ topic, json }) => [topic, json.deviceId, json.present])).toEqual([
    [`presence/${BEACON}`, BEACON, true],
    [`presence/${BEACON}`, BEACON, false],
  ]);
  const later = await subscribe(broker.url, 'presence/#');
  await expect.poll(() => later[0]?.retain).toBe(true);
});
