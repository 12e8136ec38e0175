import { expect, it } from 'vitest';
import { startAedes } from '../../support/cloud/aedes';
import { onTab, startNodeRed } from '../../support/node-red';

const THERMOMETER = 'a4:c1:38:7b:10:02';
const TAG = '54:6c:0e:52:f3:01';

it('follows a gateway through a dead broker, a missing node, a dead radio and a wrong setting', async () => {
  const broker = await startAedes({ running: false });
  const flow = (changes = {}) =>
    onTab(
      [
        { id: 'radio', type: 'edge-radio', source: 'simulated' },
        { id: 'unused', type: 'edge-radio', source: 'replay', file: 'none.pcap' },
        { id: 'list', type: 'edge-approvals' },
        { id: 'other', type: 'edge-approvals', store: 'shed' },
        { id: 'up', type: 'edge-uplink', url: broker.url },
        { id: 'scan', type: 'edge-ble-scan', radio: 'radio', approvals: 'list', wires: [['gate'], []] },
        { id: 'gate', type: 'edge-gate', approvals: 'list', wires: [['out'], []] },
        { id: 'out', type: 'edge-cloud-out', uplink: 'up', skipEmpty: true, wires: [] },
        {
          id: 'tell',
          type: 'edge-devices',
          approvals: 'list',
          health: true,
          healthSeconds: 0,
          wires: [[], ['log']],
        },
        { id: 'released', type: 'edge-devices', approvals: 'list', wires: [[], ['log']] },
        {
          id: 'log',
          type: 'function',
          func: 'if (msg.text) node.log(`${msg.event}: ${msg.text}`)',
          wires: [],
        },
      ].map((node) => ({ ...node, ...changes[node.id] })),
    );
  const red = await startNodeRed({ flow: flow() });
  const get = async (path: string, list = 'list') => (await red.request('GET', `edge/${list}/${path}`)).body;
  const parts = async (list?: string) =>
    (await get('health', list)).parts.map(({ kind, id, ok, status }) => `${kind} ${id} ${ok}: ${status}`);
  const diagnosis = (id: string) => get(`diagnosis?id=${id}`);

  for (const id of [THERMOMETER, TAG]) {
    await expect.poll(() => diagnosis(id)).toMatchObject({ stopsAt: 'approved' });
    await red.request('PUT', `edge/list/devices/${id}`, {
      approved: true,
      alias: `"${id.slice(0, 2)}"\n\\x`,
    });
  }
  await expect
    .poll(parts)
    .toEqual([
      'radio radio true: simulated',
      'store list true: working',
      'uplink up false: broker unreachable',
      expect.stringMatching(/^backlog up false: \d+ waiting$/),
      'flow list false: a device has a plan, but no node to run it',
    ]);
  expect(await parts('other')).not.toContain('radio radio true: simulated');
  await red.process.printed(/unhealthy: Uplink: broker unreachable\. .*Check that it runs/);
  expect(await diagnosis(THERMOMETER)).toMatchObject({
    stopsAt: 'delivered',
    lastDelivered: null,
    advert: expect.stringContaining('d2fc40'),
  });
  expect((await diagnosis(TAG)).steps[2]).toMatchObject({
    state: 'stopped',
    status: expect.stringContaining('no node to run it'),
  });
  expect(await get('metrics')).toContain('edge_part_ok{kind="uplink",id="up"} 0\n');

  await red.request('PUT', `edge/list/devices/${TAG}`, { approved: false });
  await broker.start();
  await red.process.printed(/ healthy: The gateway works again/);
  expect(red.process.output().match(/works again\.$/gm)).toHaveLength(1);
  await expect
    .poll(() => diagnosis(THERMOMETER))
    .toMatchObject({ stopsAt: null, lastDelivered: { topic: `edge/${THERMOMETER}` } });
  const metrics = await red.request('GET', 'edge/list/metrics');
  expect(metrics.headers.get('content-type')).toContain('version=0.0.4');
  expect(metrics.body.match(/^(?!edge_|# (HELP|TYPE) edge_).+/gm)).toBeNull();
  expect(metrics.body).toContain('edge_ok 1\n');
  expect(metrics.body).toContain(
    String.raw`edge_device_online{device="${THERMOMETER}",alias="\"a4\"\n\\x"} 1`,
  );
  expect(metrics.body).toMatch(/^edge_uplink_messages_total{uplink="up",outcome="delivered"} [1-9]/m);

  await red.deploy(flow({ scan: { radio: 'unused' }, out: { topic: 'edge/+' } }));
  await expect
    .poll(async () => (await get('health')).parts.filter(({ ok }) => !ok))
    .toMatchObject([
      { kind: 'radio', id: 'unused', cure: expect.stringContaining('none.pcap') },
      { kind: 'flow', id: 'out', status: 'invalid topic' },
    ]);
  expect(await diagnosis(THERMOMETER)).toMatchObject({
    stopsAt: 'heard',
    lastDelivered: { to: expect.any(String) },
  });
  const device = () => get(`devices/${THERMOMETER}`);
  expect(await device()).toMatchObject({ simulated: true, readings: { temperature: expect.any(Number) } });

  await red.deploy(flow({ out: { topic: 'edge/{{room}}' } }));
  await expect.poll(parts).toContain('flow out false: no msg.room');
  expect((await diagnosis(THERMOMETER)).stopsAt).toBe('forwarded');
});
