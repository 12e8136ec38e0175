// Real Node-RED, noble, bleno and Mosquitto. Only the controller between noble and bleno is virtual.
import { expect, it } from 'vitest';
import { startAir } from '../support/bluetooth/air';
import { fixedSensorTag, TAG_OFF, TAG_ON, TAG_READINGS, tagUuid } from '../support/bluetooth/fixed-sensortag';
import { startMosquitto, subscribe } from '../support/cloud/mosquitto';
import { onTab, startNodeRed } from '../support/node-red';

const INTERVAL_MS = 200;

it('discovers, inspects, reads, publishes and lets go of a SensorTag', async () => {
  const [air, broker] = await Promise.all([startAir(), startMosquitto()]);
  const published = await subscribe(broker.url, 'edge/#');
  const tag = fixedSensorTag();
  const { address } = await air.add(tag);
  const nodeRed = await startNodeRed({
    flow: onTab([
      { id: 'r', type: 'edge-radio', source: 'socket', address: air.address },
      { id: 'a', type: 'edge-approvals' },
      { id: 'u', type: 'edge-uplink', url: broker.url },
      { id: 'scan', type: 'edge-ble-scan', radio: 'r', approvals: 'a', wires: [['gate'], []] },
      { id: 'gate', type: 'edge-gate', approvals: 'a', wires: [[], []] },
      { id: 'gatt', type: 'edge-gatt', radio: 'r', approvals: 'a', wires: [['out'], ['links']] },
      { id: 'out', type: 'edge-cloud-out', uplink: 'u', wires: [] },
      { id: 'links', type: 'edge-cloud-out', uplink: 'u', topic: 'edge/links', wires: [] },
    ]),
  });
  const path = `edge/a/devices/${address}`;
  const record = async () => (await nodeRed.request('GET', path)).body;
  const change = async (body: object) => expect((await nodeRed.request('PUT', path, body)).status).toBe(200);
  const on = (topic: string) =>
    published.filter((message) => message.topic === topic).map(({ json }) => json);
  const readings = () => on(`edge/${address}`);

  // Pending: its services are listed, and no value is touched.
  await expect
    .poll(async () => (await record()).services)
    .toContainEqual({
      uuid: tagUuid('20'),
      characteristics: [
        { uuid: tagUuid('21'), properties: ['read'] },
        { uuid: tagUuid('22'), properties: ['write'] },
      ],
    });
  await expect.poll(air.links).toEqual([]);
  expect(await record()).toMatchObject({ status: 'pending', model: 'SensorTag CC2650', plan: null });
  expect(air.valueAccess(address)).toEqual([]);
  expect(published).toEqual([]);

  // Approved, with no deploy.
  await change({ status: 'approved' });
  await expect.poll(readings).not.toEqual([]);
  expect(tag.configs).toEqual(TAG_ON);
  const envelope = { deviceId: address, gatewayId: expect.any(String), timestamp: expect.any(String) };
  expect(readings()[0]).toEqual({ ...TAG_READINGS, ...envelope });
  expect((await record()).readings).toMatchObject({ temperature: TAG_READINGS.temperature });
  tag.press(1);
  await expect
    .poll(readings)
    .toContainEqual({ leftKey: true, rightKey: false, reedRelay: false, ...envelope });

  // A new plan and a lost link need no deploy either.
  await change({ plan: { profile: 'sensortag-cc2650', options: { intervalMs: INTERVAL_MS } } });
  await expect.poll(() => on('edge/links')).toHaveLength(3);
  air.drop(address);
  await expect
    .poll(() =>
      on('edge/links')
        .map(({ reason }) => reason)
        .slice(3),
    )
    .toEqual(['lost', undefined]);
  const before = readings().length;
  await expect.poll(() => readings().length).toBeGreaterThan(before + 2);
  expect(nodeRed.process.output().match(/Started flows/g)).toHaveLength(1);

  // Denied. The outbox keeps its order, so every reading has arrived once the disconnection has.
  await change({ status: 'denied' });
  const deniedAt = Date.now();
  await expect.poll(() => on('edge/links').at(-1).reason).toBe('stopped');
  await expect.poll(air.links).toEqual([]);
  expect(tag.configs).toEqual(TAG_OFF);
  expect(readings().filter(({ timestamp }) => Date.parse(timestamp) > deniedAt)).toEqual([]);
  const [messages, packets] = [published.length, air.att.length];
  await new Promise((resolve) => setTimeout(resolve, 8 * INTERVAL_MS));
  expect([published.length, air.att.length, air.links()]).toEqual([messages, packets, []]);

  // Shutting down makes the exit writes too.
  await change({ status: 'approved' });
  await expect.poll(() => tag.configs).toEqual(TAG_ON);
  await nodeRed.stop();
  expect(tag.configs).toEqual(TAG_OFF);
  await expect.poll(air.links).toEqual([]);
});
