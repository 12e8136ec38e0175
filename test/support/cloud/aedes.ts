// A broker inside the test's own process, on a free loopback port.
import { once } from 'node:events';
import { createServer, type Socket } from 'node:net';
import { createServer as createTlsServer, type TlsOptions } from 'node:tls';
import { Aedes } from 'aedes';
import { onTestFinished } from 'vitest';
import { freePort } from '../scratch';

interface Options {
  running?: boolean;
  login?: { username: string; password: string };
  tls?: TlsOptions;
  /** A filter to which no client may subscribe. */
  barred?: string;
}

export async function startAedes({ running = true, login, tls, barred }: Options = {}) {
  const port = await freePort();
  const messages: { topic: string; body: Buffer; text: string; qos: number; retain: boolean }[] = [];
  const clientIds: string[] = [];
  const sockets = new Set<Socket>();
  let silent = false;
  const aedes = await Aedes.createBroker({
    authenticate(client, username, password, done) {
      clientIds.push(client.id);
      done(null, !login || (username === login.username && String(password) === login.password));
    },
    authorizeSubscribe: (_client, wanted, done) => done(null, wanted.topic === barred ? null : wanted),
    authorizePublish(_client, { topic, payload, qos, retain }, done) {
      messages.push({ topic, body: Buffer.from(payload), text: payload.toString(), qos, retain });
      if (!silent) done(null);
    },
  });
  const serve = (socket: Socket) => {
    sockets.add(socket.on('close', () => sockets.delete(socket)));
    aedes.handle(socket);
  };
  const server = tls ? createTlsServer(tls, serve) : createServer(serve);
  const broker = {
    port,
    url: `${tls ? 'mqtts' : 'mqtt'}://127.0.0.1:${port}`,
    messages,
    clientIds,
    texts: () => messages.map(({ text }) => text),
    connections: () => sockets.size,
    /** While silent, it takes messages without acknowledging them. */
    silence: (on: boolean) => (silent = on),
    cut: () => sockets.forEach((socket) => socket.destroy()),
    start: () => once(server.listen(port, '127.0.0.1'), 'listening'),
  };
  onTestFinished(() => {
    server.close();
    broker.cut();
    aedes.close();
  });
  if (running) await broker.start();
  return broker;
}
