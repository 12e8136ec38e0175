// What earlier releases stored must open whole. test/stored/make.ts made the folders; they are never changed.
import { cpSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { startMosquitto, subscribe } from '../support/cloud/mosquitto';
import { startNodeRed } from '../support/node-red';

const KEPT = 'test/stored';

it.each(readdirSync(KEPT).filter((name) => /^\d/.test(name)))(
  'opens the flow and the stores of %s',
  async (release) => {
    const broker = await startMosquitto();
    const [published, decisions] = [
      await subscribe(broker.url, 'edge/#'),
      await subscribe(broker.url, 'edge-site/farm/devices/+/+/decision'),
    ];
    const nodeRed = await startNodeRed({
      flow: JSON.parse(readFileSync(join(KEPT, release, 'flows.json'), 'utf8')),
      env: { BROKER_URL: broker.url },
      prepare: (userDir) =>
        cpSync(join(KEPT, release, 'edge-gateway'), join(userDir, 'edge-gateway'), { recursive: true }),
    });
    const get = async (path: string) => (await nodeRed.request('GET', `edge/a/${path}`)).body;

    const waiting = [1, 2, 3].map((n) => ({
      n,
      deviceId: 'meter',
      gatewayId: 'shed',
      timestamp: new Date(n * 1000).toISOString(),
    }));
    await expect.poll(() => published.map(({ json }) => json)).toEqual(waiting);

    await expect
      .poll(async () => (await get('devices?status=approved')).devices)
      .toMatchObject([
        {
          model: 'SensorTag CC2650',
          alias: 'Küche',
          tags: ['ground floor'],
          plan: { profile: 'sensortag-cc2650' },
          decidedBy: 'user',
        },
        {
          id: 'a4:c1:38:00:00:01',
          hasKey: true,
          plan: { instructions: [{ type: 'read_periodic', name: 'battery', decode: 'uint8' }] },
        },
      ]);
    expect((await get('devices?status=denied')).devices).toMatchObject([
      { model: 'HM-10', decidedBy: expect.stringMatching(/^rule:/) },
    ]);
    expect((await get('audit?id=flight%2F7')).entries.map(({ action }) => action)).toEqual([
      'forgotten',
      'approved',
    ]);

    // Only the site's own record still knows of the forgotten device.
    const verdicts = () => decisions.map(({ json }) => [json.id, json.decisions.writes.at(-1).values.status]);
    await expect.poll(verdicts).toContainEqual(['flight/7', 'forgotten']);
    expect(nodeRed.process.output()).not.toMatch(/\[error\]|missing types/i);
  },
);
