import { join } from 'node:path';
import { Client, Message, ModuleClient } from 'azure-iot-device';
import { Mqtt } from 'azure-iot-device-mqtt';
import { expect, it, onTestFinished } from 'vitest';
import { systemClock } from '../../src/base/clock';
import { azureDialect } from '../../src/cloud/azure/azure-dialect';
import { Uplink } from '../../src/cloud/uplink';
import { startHub } from '../support/hub';
import { scratchFolder } from '../support/scratch';

const TIME = Date.UTC(2026, 0, 2);

function openUplink(settings: any) {
  const dialect = azureDialect({ clock: systemClock, ...settings });
  const folder = join(scratchFolder(), 'outbox');
  const uplink = new Uplink({ dialect, gatewayId: 'g', folder, maxBytes: 2 ** 24, clock: systemClock });
  onTestFinished(() => uplink.close());
  const send = async (body: string) =>
    uplink.send({ topic: 't', body, content: 'json', qos: 1, retain: false, time: TIME });
  return { uplink, send };
}

it.each([
  ['DeviceId=gateway', Client],
  ['DeviceId=pi:7@a(b)*;SharedAccessKeyName=device', Client],
  ['DeviceId=gateway;ModuleId=sensors', ModuleClient],
])('signs in and publishes as the official client does for %s', async (identity, Official: any) => {
  const hub = await startHub();
  const connectionString = hub.connectionString(identity);
  const official = Official.fromConnectionString(connectionString, Mqtt);
  await official.setOptions({ ca: hub.pem.cert });
  await official.open();
  const message = Object.assign(new Message('{"t":1}'), {
    messageId: 'ID',
    contentType: 'application/json',
    contentEncoding: 'utf-8',
  });
  message.properties.add('iothub-creation-time-utc', new Date(TIME).toISOString());
  await official.sendEvent(message);
  await official.close();

  const [login] = hub.logins;
  const issuedAt = (Number(/se=(\d+)/.exec(login.password!)![1]) - 3600) * 1000;
  const clock = { ...systemClock, now: () => issuedAt };
  await openUplink({ connectionString, tls: { ca: hub.pem.cert }, clock }).send('{"t":1}');
  await expect.poll(() => hub.messages).toHaveLength(2);

  const [theirs, ours] = hub.messages;
  expect(hub.logins[1]).toEqual({ ...login, username: login.username.replace(/&DeviceClientType=.*/, '') });
  expect({ ...ours, topic: ours.topic.replace(/(?<=mid=)[0-9a-f]{16}-0/, 'ID') }).toEqual(theirs);
  expect(hub.violations).toEqual([]);
});

it('renews its token under traffic, with no fault, loss or reordering', async () => {
  const hub = await startHub();
  // Only the renewal is hurried, so that no token expires on a busy machine.
  const dialectSettings = { connectionString: hub.connectionString(), tls: { ca: hub.pem.cert } };
  const dialect = azureDialect({ ...dialectSettings, clock: systemClock });
  expect(dialect.renewAfterMs).toBe(45 * 60_000);
  const folder = join(scratchFolder(), 'outbox');
  const options = { gatewayId: 'g', folder, maxBytes: 2 ** 24, clock: systemClock };
  const uplink = new Uplink({ ...options, dialect: { ...dialect, renewAfterMs: 270 } });
  onTestFinished(() => uplink.close());
  const states = new Set();
  uplink.link.changed.listen(() => states.add(uplink.link.state.kind));

  const sent: string[] = [];
  const tokens = () => new Set(hub.logins.map(({ password }) => password)).size;
  while (tokens() < 3 && sent.length < 20_000) {
    const body = String(sent.length);
    sent.push(body);
    await uplink.send({ topic: 't', body, content: 'json', qos: 1, retain: false, time: TIME });
  }
  await expect.poll(() => [...new Set(hub.messages.map(({ text }) => text))]).toEqual(sent);
  expect(tokens()).toBeGreaterThanOrEqual(3);
  expect(states).toEqual(new Set(['online', 'connecting']));
});

it('signs in with a certificate, sends the largest body, and refuses a larger one', async () => {
  const hub = await startHub();
  const connectionString = hub.connectionString('DeviceId=gateway', 'x509=true');
  const { send } = openUplink({ connectionString, tls: { ca: hub.pem.cert, ...hub.pem } });
  await expect(send('1'.repeat(261_889))).rejects.toMatchObject({ code: 'MESSAGE_TOO_LARGE' });
  await send('1'.repeat(261_888));
  await expect.poll(() => hub.messages.map(({ text }) => text.length)).toEqual([261_888]);
  expect([hub.logins[0].password, hub.violations]).toEqual([undefined, []]);
});

it('suspects the clock when the login is refused, and keeps the message', async () => {
  const hub = await startHub();
  const connectionString = hub.connectionString('DeviceId=gateway', 'SharedAccessKey=d3Jvbmc=');
  const { uplink, send } = openUplink({ connectionString, tls: { ca: hub.pem.cert } });
  await send('1');
  await expect.poll(() => (uplink.link.state as any).error?.message).toMatch(/refused the login.*clock/);
  expect(uplink.backlog).toBe(1);
});
