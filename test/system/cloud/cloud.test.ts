import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { connectAsync } from 'mqtt';
import { expect, it, onTestFinished } from 'vitest';
import { startMosquitto, subscribe } from '../../support/cloud/mosquitto';
import { onTab, startNodeRed } from '../../support/node-red';
import { freePort, scratchFolder } from '../../support/scratch';

/** Posting a list of messages to `send` gives each to the node `out` that it names, or else to the first. */
function flowOf(uplinks: any[], more: object[] = []) {
  const ids = uplinks.map(({ id }) => id);
  const func = (id, code, wires: string[][] = []) => ({
    id,
    type: 'function',
    func: code,
    outputs: wires.length,
    wires,
  });
  const spread = `
    for (const one of msg.payload) node.send(${JSON.stringify(ids)}.map((id, n) => (one.out ? one.out === id : n === 0) ? one : null));
    return [...Array(${ids.length}).fill(null), { res: msg.res, payload: {} }];`;
  return onTab([
    ...more,
    ...uplinks.flatMap((uplink) => [
      { type: 'edge-uplink', ...uplink },
      { id: `out-${uplink.id}`, type: 'edge-cloud-out', uplink: uplink.id, wires: [] },
    ]),
    { id: 'post', type: 'http in', method: 'post', url: '/send', wires: [['spread']] },
    func('spread', spread, [...ids.map((id) => [`out-${id}`]), ['answer']]),
    { id: 'answer', type: 'http response', wires: [] },
    { id: 'complete', type: 'complete', scope: ids.map((id) => `out-${id}`), wires: [['say-done']] },
    func('say-done', 'if (msg.last) node.log("accepted " + msg.payload);'),
    { id: 'catch', type: 'catch', wires: [['say-error']] },
    func('say-error', 'node.log("caught " + msg.error.code + " " + msg.topic);'),
  ]);
}

const range = (from, to) => Array.from({ length: to - from }, (_, n) => from + n);
const readings = (from, to) =>
  range(from, to).map((n) => ({ device: { id: 'a' }, payload: n, last: n === to - 1 }));

it('delivers in order the 1,000 messages that it took while the broker was down, through a deploy and kill -9', async () => {
  // The subscriber's session outlasts the broker's restart, so it misses nothing by reconnecting late.
  const broker = await startMosquitto(`persistence true\npersistence_location ${scratchFolder()}/`);
  const session = { clientId: 'reader', clean: false, reconnectPeriod: 100 };
  const reader = await connectAsync(broker.url, session);
  onTestFinished(() => reader.endAsync(true));
  const values: number[] = [];
  reader
    .on('error', () => undefined)
    .on('message', (_topic, body) => values.push(JSON.parse(String(body)).value));
  await reader.subscribeAsync('edge/#', { qos: 1 });
  await broker.stop();

  const nodeRed = await startNodeRed({ flow: flowOf([{ id: 'up', url: broker.url }]) });
  await nodeRed.request('POST', 'send', readings(0, 500));
  await nodeRed.deploy();
  await nodeRed.request('POST', 'send', readings(500, 1000));
  await nodeRed.process.printed(/accepted 999/);
  await nodeRed.stop('SIGKILL');

  await nodeRed.start();
  await nodeRed.process.printed(/cannot be reached/);
  await broker.start();
  await expect.poll(() => values.length).toBe(1000);
  expect(values).toEqual(range(0, 1000));
});

it('speaks MQTT 5, TLS with a client certificate and WebSockets, and names each refusal', async () => {
  const folder = scratchFolder();
  const [key, cert, acl] = ['key.pem', 'cert.pem', 'acl'].map((name) => join(folder, name));
  const request =
    'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=test -addext subjectAltName=IP:127.0.0.1';
  execFileSync('openssl', [...request.split(' '), '-keyout', key, '-out', cert], { stdio: 'ignore' });
  writeFileSync(acl, 'topic readwrite edge/#\ntopic deny edge/barred\n', { mode: 0o600 });
  const [secure, web] = [await freePort(), await freePort()];
  const broker = await startMosquitto(`acl_file ${acl}
max_packet_size 2000
listener ${secure} 127.0.0.1
cafile ${cert}
certfile ${cert}
keyfile ${key}
require_certificate true
listener ${web} 127.0.0.1
protocol websockets
socket_domain ipv4`);
  const seen = await subscribe(broker.url, 'edge/#');
  const reader = await connectAsync(broker.url, { protocolVersion: 5 });
  onTestFinished(() => reader.endAsync(true));
  const properties: any[] = [];
  reader.on('message', (_topic, _body, packet) => properties.push(packet.properties));
  await reader.subscribeAsync('edge/five');

  const url = `mqtts://127.0.0.1:${secure}`;
  const tls = { type: 'tls-config', ca: cert, verifyservercert: true };
  const nodeRed = await startNodeRed({
    flow: flowOf(
      [
        { id: 'five', url: broker.url, protocolVersion: '5' },
        { id: 'web', url: `ws://127.0.0.1:${web}` },
        { id: 'mutual', url, tls: 'with-certificate' },
        { id: 'anonymous', url, tls: 'without-certificate' },
        { id: 'wary', url },
      ],
      [
        { id: 'with-certificate', ...tls, cert, key },
        { id: 'without-certificate', ...tls, cert: '', key: '' },
      ],
    ),
  });
  await nodeRed.request('POST', 'send', [
    { device: { id: 'barred' }, payload: 1 },
    { device: { id: 'large' }, payload: 'x'.repeat(3000) },
    ...range(0, 100).map((payload) => ({ device: { id: 'five' }, payload })),
    ...['web', 'mutual', 'anonymous', 'wary'].map((id) => ({ out: id, device: { id }, payload: 1 })),
  ]);
  for (const line of [
    /caught MESSAGE_REJECTED edge\/barred/,
    /caught MESSAGE_REJECTED edge\/large/,
    /edge-uplink:wary.*certificate that is not trusted/,
    /edge-uplink:anonymous.*(over TLS|closed the connection)/,
  ]) {
    await nodeRed.process.printed(line);
  }
  await expect.poll(() => [seen.length, properties.length]).toEqual([102, 100]);
  expect(new Set(seen.map(({ topic }) => topic))).toEqual(new Set(['edge/five', 'edge/web', 'edge/mutual']));
  expect(properties[0].contentType).toBe('application/json');
  expect(new Set(properties.map(({ userProperties }) => userProperties.messageId)).size).toBe(100);
});
