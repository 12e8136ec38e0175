import { once } from 'node:events';
import { createServer } from 'node:net';
import { expect, it, onTestFinished } from 'vitest';
import example from '../../../examples/aircraft.json';
import { startMosquitto, subscribe } from '../../support/cloud/mosquitto';
import { startNodeRed } from '../../support/node-red';

const changed = (changes: Record<string, object>) =>
  example.map((node) => ({ ...node, ...changes[node.id.replace('aircraft-', '')] }));

it('runs the aircraft example on its stand-in feed, and passes the third aircraft once it is approved', async () => {
  const broker = await startMosquitto();
  const seen = await subscribe(broker.url);
  const flow = changed({ uplink: { url: broker.url }, window: { seconds: 0.5 } });
  const nodeRed = await startNodeRed({ flow });
  const latest = (address) => seen.findLast(({ topic }) => topic === `aircraft/icao:${address}`)?.json;
  await expect
    .poll(() => latest('f00001'))
    .toMatchObject({ callsign: 'DEMO1', altitude: 9000, groundSpeed: 215 });
  await expect.poll(() => latest('f00002')?.latitude).toBeCloseTo(52, 0);
  expect(latest('f10003')).toBeUndefined();

  const devices = 'edge/aircraft-approvals/devices';
  const { body } = await nodeRed.request('GET', `${devices}?status=pending`);
  expect(body.devices).toMatchObject([{ id: 'icao:f10003', name: 'DEMO3', protocol: 'adsb' }]);
  await nodeRed.request('PUT', `${devices}/icao:f10003`, { status: 'approved' });
  await expect.poll(() => latest('f10003')?.callsign).toBe('DEMO3');
  expect(nodeRed.process.output()).not.toMatch(/\[error\]/);
});

it("reads a feed over TCP as the example's note describes", async () => {
  const start = 'MSG,3,1,1,4CA2D6,1,2026/01/01,12:00:00.000,2026/01/01,12:00:00.000,';
  const text = `\r\nSTA,,1,1\r\n${start},37000,,,51.45735,-1.02826,,0271,0,0,0,0\r\n`;
  const server = createServer((socket) => {
    socket.on('error', () => undefined).write(text.slice(0, 50), () => socket.write(text.slice(50)));
  });
  onTestFinished(() => void server.close());
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const broker = await startMosquitto();
  const seen = await subscribe(broker.url, 'aircraft/#');
  const flow = changed({
    tick: { d: true },
    dump1090: { d: false, port: (server.address() as any).port },
    approvals: { rules: [{ action: 'approve', prefix: 'icao:' }] },
    window: { seconds: 0.5 },
    uplink: { url: broker.url },
  });
  await startNodeRed({ flow });
  await expect
    .poll(() => seen.map(({ json }) => json))
    .toMatchObject([{ deviceId: 'icao:4ca2d6', altitude: 37_000, longitude: -1.02826, squawk: '0271' }]);
});
