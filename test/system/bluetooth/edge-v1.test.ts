import { expect, it } from 'vitest';
import { onTab, startNodeRed } from '../../support/node-red';

const tag = (id: string) => `F000AA${id}-0451-4000-B000-000000000000`;
const args = {
  controller_index: 0,
  device_mac_address: '54:6C:0E:52:F3:01',
  instructions: [
    { type: 'read_once', characteristic_uuid: '00002A29-0000-1000-8000-00805F9B34FB' },
    { type: 'write_at_init', characteristic_uuid: tag('22'), data: 'AQ==' },
    { type: 'read_periodic', characteristic_uuid: tag('21'), interval_in_ms: 1000 },
    { type: 'write_at_exit', characteristic_uuid: tag('22'), data: 'AA==' },
  ],
};

it('reads a device by the instructions of an imported Azure IoT Edge v1 file', async () => {
  const nodeRed = await startNodeRed({
    flow: onTab([
      { id: 'r', type: 'edge-radio', source: 'simulated' },
      { id: 'a', type: 'edge-approvals' },
      { id: 'gatt', type: 'edge-gatt', radio: 'r', approvals: 'a', wires: [['log'], []] },
      { id: 'log', type: 'debug', active: true, console: true, complete: 'payload', wires: [] },
    ]),
  });
  const file = Buffer.from(JSON.stringify({ modules: [{ name: 'SensorTag', args }], links: [] }));
  const { status } = await nodeRed.request('POST', 'edge/a/import', file, {
    'content-type': 'application/octet-stream',
  });
  expect(status).toBe(200);
  const { body } = await nodeRed.request('GET', 'edge/a/devices/54:6c:0e:52:f3:01');
  expect(body).toMatchObject({ status: 'approved', alias: 'SensorTag', plan: { profile: null } });
  await nodeRed.process.printed(/'2a29': <Buffer 54 65 78 61 73/);
  await nodeRed.process.printed(/f000aa2104514000b000000000000000: <Buffer (?!00 00 00 00)/);
});
