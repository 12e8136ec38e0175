import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { startHub } from '../../support/cloud/hub';
import { onTab, startNodeRed, type NodeRed } from '../../support/node-red';
import { ID_SCOPE, startProvisioning } from '../../support/cloud/provisioning';

const TAG = '54:6c:0e:52:f3:01';

async function expectNoSecret(nodeRed: NodeRed, uplinkId: string, key: string) {
  const answers = await Promise.all(
    ['flows', `credentials/edge-uplink/${uplinkId}`].map((path) => nodeRed.request('GET', path)),
  );
  const shown = nodeRed.process.output() + JSON.stringify(answers.map(({ body }) => body));
  for (const secret of [key, encodeURIComponent(key), 'sig=']) expect(shown).not.toContain(secret);
}

it('runs the SensorTag example against the stand-in, with the connection string in the environment', async () => {
  const hub = await startHub();
  const flow = JSON.parse(readFileSync('examples/sensortag-azure.json', 'utf8'));
  flow.find(({ type }) => type === 'edge-window').seconds = 1;
  const nodeRed = await startNodeRed({
    flow,
    credentials: { 'sensortag-azure-uplink': { connectionString: '${HUB_STRING}' } },
    env: { NODE_EXTRA_CA_CERTS: hub.certFile, HUB_STRING: hub.connectionString() },
  });
  const approve = () =>
    nodeRed.request('PUT', `edge/sensortag-azure-approvals/devices/${TAG}`, { status: 'approved' });
  await expect.poll(async () => (await approve()).status).toBe(200);
  const reading = { temperature: expect.any(Number), humidity: expect.any(Number) };
  await expect
    .poll(() => JSON.parse(hub.messages.at(-1)?.text ?? '{}'))
    .toMatchObject({ ...reading, deviceId: TAG });
  expect(await hub.invoke('latest')).toMatchObject({ status: 200, payload: reading });
  hub.sendToDevice('hello');
  await expect.poll(() => hub.waiting.size).toBe(0);

  await nodeRed.stop('SIGKILL');
  hub.setDesired({ room: 'cellar' });
  hub.sendToDevice('while away');
  await nodeRed.start();
  await expect.poll(() => [hub.twin.reported.room, hub.waiting.size]).toEqual(['cellar', 0]);
  expect(hub.violations).toEqual([]);
  await expectNoSecret(nodeRed, 'sensortag-azure-uplink', hub.key);
});

it('enrols over WebSockets, and delivers all in batches after a spent quota and a crash', async () => {
  const hub = await startHub({ webSockets: true });
  const service = await startProvisioning(hub, true);
  hub.faults.isQuotaSpent = true;
  const up = {
    kind: 'azure',
    enrolment: 'key',
    idScope: ID_SCOPE,
    provisioningHost: service.host,
    webSockets: true,
  };
  const func = 'for (let n = 0; n < 5000; n++) node.send({ payload: { n } });';
  const nodeRed = await startNodeRed({
    flow: onTab([
      { id: 'up', type: 'edge-uplink', ...up, gatewayId: 'barn', batchSeconds: '0.2' },
      { id: 'go', type: 'inject', wires: [['many']] },
      { id: 'many', type: 'function', func, outputs: 1, wires: [['out']] },
      { id: 'out', type: 'edge-cloud-out', uplink: 'up', wires: [] },
    ]),
    credentials: { up: { enrolmentKey: '${ENROLMENT_KEY}' } },
    env: { NODE_EXTRA_CA_CERTS: hub.certFile, ENROLMENT_KEY: hub.key },
  });
  await nodeRed.request('POST', 'inject/go');
  await nodeRed.process.printed(/daily quota is spent/);
  await expectNoSecret(nodeRed, 'up', hub.key);
  await nodeRed.stop('SIGKILL');
  hub.faults.isQuotaSpent = false;
  await nodeRed.start();
  const numbers = () => hub.messages.flatMap(({ text }) => JSON.parse(text)).map(({ n }) => n);
  await expect.poll(numbers).toEqual(Array.from({ length: 5000 }, (_, n) => n));
  expect(hub.messages.length).toBeLessThan(100);
  expect([service.enrolment.registrations, hub.violations]).toEqual([1, []]);
});
