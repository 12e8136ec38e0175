import { expect, it } from 'vitest';
import approvals from '../../../nodes/approvals/node';
import cloudOut from '../../../nodes/cloud-out/node';
import gate from '../../../nodes/gate/node';
import uplink from '../../../nodes/uplink/node';
import { startAedes } from '../../support/cloud/aedes';
import { loadFlow } from '../../support/flow';

async function load(out = {}) {
  const broker = await startAedes();
  const flow = await loadFlow(
    [uplink, cloudOut, approvals, gate],
    [
      { id: 'up', type: 'edge-uplink', url: broker.url },
      { id: 'list', type: 'edge-approvals' },
      { id: 'gate', type: 'edge-gate', approvals: 'list', wires: [[], ['pending']] },
      { id: 'out', type: 'edge-cloud-out', uplink: 'up', wires: [], ...out },
    ],
  );
  return { broker, flow, bodies: () => broker.texts().map((text) => JSON.parse(text)) };
}

it.each([
  [{ skipEmpty: true }, 2],
  [{}, 4],
])('with %j sends %i of four messages, of which two have no readings', async (settings, count) => {
  const { flow, bodies } = await load(settings);
  for (const payload of [{}, undefined, 0, { last: true }])
    flow.send('out', { device: { id: 'a' }, payload });
  await expect.poll(() => bodies().at(-1)?.last).toBe(true);
  await expect.poll(() => flow.received('completed')).toHaveLength(4);
  expect(bodies()).toHaveLength(count);
});

it('adds alias, tags and RSSI from the message, or else from the list', async () => {
  const { flow, bodies } = await load({ withDetails: true });
  flow.send('gate', { device: { id: 'b' }, discovery: { rssi: -71 } });
  await expect.poll(() => flow.received('pending')).toHaveLength(1);
  const device = { id: 'a', alias: 'Shed', tags: ['cold'] };
  flow.send('out', { device, advert: { rssi: -60 }, payload: { temperature: 4, alias: 'forged' } });
  for (const id of ['b', 'c']) flow.send('out', { device: { id }, payload: 1 });
  await expect.poll(bodies).toMatchObject([
    { deviceId: 'a', temperature: 4, alias: 'Shed', tags: ['cold'], rssi: -60 },
    { deviceId: 'b', value: 1, alias: null, tags: [], rssi: -71 },
    { deviceId: 'c', rssi: null },
  ]);
});

it.each(['alias', 'label', 'name'])(
  'falls back from {{device.%s}} to the id, and warns once of two alike',
  async (field) => {
    const { flow, broker } = await load({ topic: `edge/{{device.${field}}}` });
    const named = ['b', 'b', 'c', 'b', 'c'].map((id) => ({ id, [field]: 'Shed' }));
    for (const device of [{ id: 'a/1', [field]: null }, ...named]) flow.send('out', { device, payload: 1 });
    await expect
      .poll(() => broker.messages.map(({ topic }) => topic))
      .toEqual(['edge/a%2F1', ...Array(5).fill('edge/Shed')]);
    expect(flow.logged().filter((line) => line.includes('same alias'))).toEqual([
      expect.stringContaining('"b" and "c"'),
    ]);
  },
);
