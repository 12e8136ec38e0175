import { expect, it } from 'vitest';
import { startAedes } from '../../support/cloud/aedes';
import { onTab, startNodeRed } from '../../support/node-red';

const SIMULATOR = { source: 'simulated' };
const OTHER_RADIO = { source: 'replay', file: 'none.pcap' };

it('sends queued simulated readings after an outage, but not to another broker or beside a real radio', async () => {
  const [trial, real] = [await startAedes({ running: false }), await startAedes({ running: false })];
  const flow = (radio: object, url: string) =>
    onTab([
      { id: 'radio', type: 'edge-radio', ...radio },
      { id: 'list', type: 'edge-approvals' },
      { id: 'up', type: 'edge-uplink', url },
      { id: 'sensors', type: 'edge-sensors', radio: 'radio', approvals: 'list', wires: [['out'], []] },
      {
        id: 'meter',
        type: 'inject',
        props: [{ p: 'device', vt: 'json', v: '{"id":"meter"}' }],
        wires: [['out']],
      },
      { id: 'out', type: 'edge-cloud-out', uplink: 'up', wires: [] },
    ]);
  const red = await startNodeRed({ flow: flow(SIMULATOR, real.url) });
  const backlog = async () =>
    (await red.request('GET', 'edge/list/health')).body.parts.find(({ kind }) => kind === 'backlog').status;
  await red.request('POST', 'edge/list/devices', { id: 'a4:c1:38:7b:10:02', approved: true });
  await expect.poll(backlog).toMatch(/^\d+ waiting$/);
  await red.request('POST', 'inject/meter');

  await red.deploy(flow(OTHER_RADIO, real.url));
  await real.start();
  await expect.poll(backlog).toMatch(/^\d+ set aside$/);
  await expect.poll(() => real.messages.map(({ topic }) => topic)).toEqual(['edge/meter']);
  const before = parseInt(await backlog());

  await red.deploy(flow(SIMULATOR, trial.url));
  await expect.poll(backlog).toMatch(/^\d+ waiting/);
  const changedAt = Date.now();
  await red.deploy(flow(SIMULATOR, trial.url));
  await trial.start();
  await expect.poll(() => Date.parse(JSON.parse(trial.texts()[0]).timestamp)).toBeLessThanOrEqual(changedAt);
  await expect.poll(backlog).toBe(`${before} set aside`);

  await red.deploy(flow(SIMULATOR, (await startAedes({ running: false })).url));
  await expect.poll(backlog).toMatch(/^\d+ waiting/);
  const switchedAt = Date.now();
  await red.deploy(flow(SIMULATOR, real.url));
  await expect.poll(() => real.messages.length).toBeGreaterThan(1);
  expect(Date.parse(JSON.parse(real.texts()[1]).timestamp)).toBeGreaterThanOrEqual(switchedAt);
  await expect.poll(async () => parseInt(await backlog())).toBeGreaterThan(before);
});
