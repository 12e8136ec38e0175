// A gateway at work: real Node-RED, noble and Mosquitto, with a subscriber that counts deliveries.
import { copyFileSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { connectAsync } from 'mqtt';
import { onTestFinished } from 'vitest';
import { startAir } from '../support/bluetooth/air';
import { startMosquitto } from '../support/cloud/mosquitto';
import { onTab, startNodeRed } from '../support/node-red';
import { DeliveryCount, type Offers } from './delivery-count';
import { openNetwork } from './network';
import { LINKS, populate } from './devices';

function flowOf(address: string, url: string) {
  return onTab([
    { id: 'radio', type: 'edge-radio', source: 'socket', address, maxLinks: LINKS },
    { id: 'list', type: 'edge-approvals' },
    { id: 'uplink', type: 'edge-uplink', url },
    { id: 'scan', type: 'edge-ble-scan', radio: 'radio', approvals: 'list', wires: [['gate'], ['gate']] },
    { id: 'gate', type: 'edge-gate', approvals: 'list', wires: [['out'], []] },
    { id: 'gatt', type: 'edge-gatt', radio: 'radio', approvals: 'list', wires: [['out'], []] },
    { id: 'out', type: 'edge-cloud-out', uplink: 'uplink', wires: [] },
  ]);
}

function installProbe(userDir: string) {
  mkdirSync(join(userDir, 'nodes'));
  copyFileSync(join(__dirname, 'probe.cjs'), join(userDir, 'nodes/probe.js'));
  writeFileSync(join(userDir, 'nodes/probe.html'), '');
}

/** Subscribes at QoS 0, which a broker passes on at once and in order. */
async function listen(url: string, deliveries: DeliveryCount) {
  const client = await connectAsync(url, { reconnectPeriod: 0, keepalive: 0 });
  client.on('error', () => undefined);
  client.on('message', (_topic, body) => deliveries.add(JSON.parse(body.toString())));
  await client.subscribeAsync('edge/#', { qos: 0 });
  return client;
}

export async function startRig() {
  // Without a limit, the broker drops nothing of its own accord when the subscriber lags.
  const [air, broker] = await Promise.all([startAir(), startMosquitto('max_queued_messages 0')]);
  const deliveries = new DeliveryCount();
  let subscriber = await listen(broker.url, deliveries);
  onTestFinished(() => subscriber.endAsync(true));
  const network = await openNetwork(broker.port);
  onTestFinished(network.close);
  const { tags, sensors, adverts } = await populate(air);
  onTestFinished(adverts.stop);

  const flow = flowOf(air.address, network.url);
  const nodeRed = await startNodeRed({ flow, prepare: installProbe });
  const list = ['id,status', ...[...tags, ...sensors].map((id) => `${id},approved`)].join('\n');
  const { status, body } = await nodeRed.request('POST', 'edge/list/import', Buffer.from(list), {
    'content-type': 'application/octet-stream',
  });
  if (status !== 200) throw new Error(`The import failed: ${JSON.stringify(body)}`);

  return {
    ...{ air, adverts, tags, sensors, network, deliveries, nodeRed, flow },
    offers: async (): Promise<Offers> => (await nodeRed.request('GET', 'soak/messages')).body,
    /** What a broker has acknowledged and then loses is not the gateway's loss, so the subscriber gets that first. */
    async killBroker() {
      network.silence();
      await subscriber.publishAsync('soak/caught-up', '', { qos: 1 });
      await broker.stop('SIGKILL');
      network.cut();
    },
    async restartBroker() {
      await broker.start();
      await subscriber.endAsync(true);
      subscriber = await listen(broker.url, deliveries);
      network.mend();
    },
  };
}

export type Rig = Awaited<ReturnType<typeof startRig>>;
