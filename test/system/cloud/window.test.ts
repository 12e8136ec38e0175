import { expect, it } from 'vitest';
import { startMosquitto, subscribe } from '../../support/cloud/mosquitto';
import { onTab, startNodeRed } from '../../support/node-red';

it('gets its open window to the broker through every kind of deploy and a shutdown', async () => {
  const broker = await startMosquitto();
  const seen = await subscribe(broker.url, 'edge/a');
  const flowWith = ({ window = '', out = '', other = '' } = {}) =>
    onTab([
      { id: 'up', type: 'edge-uplink', url: broker.url },
      { id: 'post', type: 'http in', method: 'post', url: '/send', wires: [['window', 'answer']] },
      { id: 'answer', type: 'http response', wires: [] },
      { id: 'window', type: 'edge-window', name: window, seconds: 86_400, wires: [['out']] },
      { id: 'out', type: 'edge-cloud-out', name: out, uplink: 'up', topic: 'edge/a', wires: [] },
      { id: 'other', type: 'debug', name: other, wires: [] },
    ]);
  const nodeRed = await startNodeRed({ flow: flowWith() });
  const send = (n) => nodeRed.request('POST', 'send', { n });

  await send(1);
  await nodeRed.deploy(flowWith({ other: 'changed' }), 'nodes');
  await send(2);
  await nodeRed.deploy(flowWith(), 'full');
  await send(3);
  await nodeRed.deploy(flowWith({ out: 'changed' }), 'flows');
  await send(4);
  await nodeRed.deploy(flowWith({ window: 'changed' }), 'nodes');
  await send(5);
  await nodeRed.stop();
  await nodeRed.start();
  await expect.poll(() => [...new Set(seen.map(({ json }) => json.n.mean))]).toEqual([1.5, 3, 4, 5]);
});
