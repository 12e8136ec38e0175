// Microsoft's clients and ours do the same job against one stand-in, and must send the same packets.
import { createHmac } from 'node:crypto';
import { join } from 'node:path';
import { SharedAccessSignature as Signature } from 'azure-iot-common';
import { promisify } from 'node:util';
import { Client, Message, ModuleClient } from 'azure-iot-device';
import { MqttBase } from 'azure-iot-mqtt-base';
import { ProvisioningDeviceClient } from 'azure-iot-provisioning-device';
import { Mqtt as ProvisioningMqtt } from 'azure-iot-provisioning-device-mqtt';
import { Mqtt } from 'azure-iot-device-mqtt';
import { expect, it, onTestFinished } from 'vitest';
import { systemClock } from '../../../../src/base/clock';
import { startHub } from '../../../support/cloud/hub';
import { ID_SCOPE, startProvisioning } from '../../../support/cloud/provisioning';
import { scratchFolder } from '../../../support/scratch';
import { openUplink, TIME } from './open-uplink';

const PROPERTIES = {
  'my key': 'a b',
  uni: 'Küche 温度 😀',
  'a&b=c': 'x&y=z',
  sym: "/+#?%$!'()*~",
  empty: '',
  'dt-subject': 'comp',
};

/** Takes the record, without the client's name and random ids. */
function take({ packets }: { packets: any[] }) {
  return packets
    .splice(0)
    .filter(({ cmd }) => cmd !== 'disconnect' && cmd !== 'unsubscribe')
    .map((packet) => ({
      ...packet,
      username: packet.username?.replace(/&(DeviceClientType|ClientVersion)=.*/, ''),
      topic: packet.topic?.replace(/(?<=rid=)[\da-f-]+/, 'RID').replace(/(?<=mid=)[\da-f]{16}-0/, 'ID'),
    }));
}

/** Stands at the second in which the recorded token was made. */
function clockOf([{ password }]: any[]) {
  const expiry = /se=(\d+)/.exec(password ?? '')?.[1];
  return expiry ? { ...systemClock, now: () => (Number(expiry) - 3600) * 1000 } : systemClock;
}

async function openOfficial(hub, connectionString: string) {
  const Official: any = connectionString.includes('ModuleId') ? ModuleClient : Client;
  const client = Official.fromConnectionString(connectionString, Mqtt);
  await client.setOptions({ ca: hub.pem.cert, ...(connectionString.includes('x509') && hub.pem) });
  await client.open();
  onTestFinished(() => client.close());
  return client;
}

it.each([
  ['DeviceId=gateway', undefined],
  ['DeviceId=pi:7@a(b)*;SharedAccessKeyName=device', undefined],
  ['DeviceId=gateway;ModuleId=sensors', undefined],
  ['DeviceId=gateway', 'x509=true'],
])('signs in and sends telemetry alike for %s %s', async (identity, secret) => {
  const hub = await startHub();
  // With a certificate the official client ignores GatewayHostName.
  const connectionString = secret
    ? `HostName=${hub.host};${identity};${secret}`
    : hub.connectionString(identity);
  const official = await openOfficial(hub, connectionString);
  const system = { messageId: 'ID', contentType: 'application/json', contentEncoding: 'utf-8' };
  const message = Object.assign(new Message('{"t":1}'), system);
  message.properties.add('iothub-creation-time-utc', new Date(TIME).toISOString());
  for (const [name, value] of Object.entries(PROPERTIES)) message.properties.add(name, value);
  await official.sendEvent(message);
  await official.close();
  const theirs = take(hub);

  const tls = { ca: hub.pem.cert, ...(secret && hub.pem) };
  await openUplink(hub, { connectionString, tls, clock: clockOf(theirs) }).send('{"t":1}', PROPERTIES);
  await expect.poll(() => hub.messages).toHaveLength(2);
  expect(take(hub)).toEqual(theirs);
  expect([theirs.length, hub.violations]).toEqual([2, []]);
});

it.each([
  ['DeviceId=gateway', 'message', ''],
  ['DeviceId=gateway;ModuleId=sensors', 'inputMessage', 'control/'],
])('takes messages, answers methods and uses the twin alike for %s', async (identity, event, input) => {
  const hub = await startHub();
  const connectionString = hub.connectionString(identity);
  const patch = { devices: { 'aa:bb': { state: 'pending' }, old: null } };
  async function exercise() {
    await expect.poll(hub.filters).toHaveLength(4);
    hub.sendToDevice('hello', `${input}%24.mid=m-1&colour=red`);
    await expect.poll(() => hub.waiting.size).toBe(0);
    expect(await hub.invoke('ping', { n: 1 })).toEqual({ status: 200, payload: { n: 1 } });
  }
  // The official client gets the twin before it subscribes to changes, and so can miss one.
  const sorted = (packets) => packets.map((packet) => JSON.stringify(packet)).sort();

  const official = await openOfficial(hub, connectionString);
  official.on(event, () => undefined);
  const onMethod = (official.onDeviceMethod ?? official.onMethod).bind(official);
  onMethod('ping', ({ payload }, response) => void response.send(200, payload));
  const twin = await official.getTwin();
  twin.on('properties.desired', () => undefined);
  await promisify(twin.properties.reported.update)(patch);
  await exercise();
  await official.close();
  const theirs = take(hub);

  const ours = openUplink(hub, { connectionString, clock: clockOf(theirs) }).uplink.hub!;
  ours.onMessage(() => undefined);
  ours.onMethod('ping', async (payload) => ({ status: 200, payload }));
  await new Promise((resolve) => ours.onTwin(resolve));
  await ours.report(patch);
  await exercise();
  expect(sorted(take(hub))).toEqual(sorted(theirs));
  expect([theirs.length, hub.violations]).toEqual([9, []]);
});

it.each(['key', 'group', 'x509'] as const)('enrols alike with a %s', async (method) => {
  const groupKey = Buffer.from('0123456789abcdef').toString('base64');
  const key = createHmac('sha256', Buffer.from(groupKey, 'base64')).update('gateway').digest('base64');
  const hub = await startHub({ key });
  const service = await startProvisioning(hub);
  const base = new MqttBase();
  base.setOptions({ ca: hub.pem.cert });
  const expiry = Math.floor(Date.now() / 1000) + 3600;
  const security =
    method === 'x509'
      ? { getRegistrationId: () => 'gateway', getCertificate: (done) => done(null, hub.pem) }
      : {
          getRegistrationId: (done) => done(null, 'gateway'),
          createSharedAccessSignature: (scope, done) =>
            done(null, Signature.create(`${scope}/registrations/gateway`, 'registration', key, expiry)),
        };
  const transport = new ProvisioningMqtt(base);
  await ProvisioningDeviceClient.create(service.host, ID_SCOPE, transport, security as any).register();
  const theirs = take(service);

  const file = join(scratchFolder(), 'hub.json');
  const given = {
    method,
    idScope: ID_SCOPE,
    host: service.host,
    file,
    key: method === 'group' ? groupKey : key,
  };
  const enrolment = { ...given, gatewayId: method === 'x509' ? 'not-the-name' : 'gateway' };
  const tls = { ca: hub.pem.cert, ...(method === 'x509' && hub.pem) };
  await openUplink(hub, { enrolment, tls, clock: clockOf(theirs) }).send('1');
  await expect.poll(() => hub.messages[0]?.topic).toMatch(/^devices\/assigned-id\/messages\/events\//);
  expect(take(service)).toEqual(theirs);
  expect([theirs.length, hub.violations]).toEqual([4, []]);
});
