import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { startHub } from '../../support/cloud/hub';
import { startNodeRed } from '../../support/node-red';

const SHOW_LED = [
  { id: 'watch', type: 'status', scope: ['dht-station-led'], wires: [['print']] },
  { id: 'print', type: 'debug', active: true, console: true, complete: 'status.text', wires: [] },
].map((node) => ({ ...node, z: 'dht-station', x: 0, y: 0 }));

it('sends the readings of the DHT station, and shows its state on the RGB LED', async () => {
  const hub = await startHub();
  const example = JSON.parse(readFileSync('examples/dht-station.json', 'utf8')).map((node) =>
    node.type === 'edge-uplink' ? { ...node, tls: 'hub-ca' } : node,
  );
  const nodeRed = await startNodeRed({
    flow: [
      ...example,
      ...SHOW_LED,
      { id: 'hub-ca', type: 'tls-config', cert: '', key: '', ca: hub.certFile, verifyservercert: true },
    ],
    credentials: { 'dht-station-uplink': { connectionString: hub.connectionString() } },
  });

  await nodeRed.request('POST', 'inject/dht-station-plug');
  await expect
    .poll(() => hub.messages.map(({ text }) => JSON.parse(text)))
    .toContainEqual({
      deviceId: 'station-1',
      temperatureC: 21,
      temperatureF: 69.8,
      humidity: 45,
      latitude: 51.4779,
      longitude: -0.0015,
      timestamp: expect.stringMatching(/^\d{4}-.*Z$/),
    });
  await nodeRed.request('POST', 'inject/dht-station-unplug');
  await expect.poll(nodeRed.process.output).toMatch(/#00ff00 \(simulated\)[^]*#ff0000 \(simulated\)/);
  expect(hub.violations).toEqual([]);
  expect(nodeRed.process.output()).not.toContain(hub.key);
  expect(JSON.stringify((await nodeRed.request('GET', 'flows')).body)).not.toContain(hub.key);
});
