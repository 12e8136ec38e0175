// What the stand-ins for IoT Hub and its provisioning service share: MQTT packets over TLS on loopback.
import { execFileSync } from 'node:child_process';
import { createHmac } from 'node:crypto';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer as createHttpsServer } from 'node:https';
import { join } from 'node:path';
import { createServer } from 'node:tls';
import { generate, parser } from 'mqtt-packet';
import { onTestFinished } from 'vitest';
import { createWebSocketStream, WebSocketServer } from 'ws';
import { scratchFolder } from '../scratch';

/** One certificate serves as the server's, as its own authority, and as that of the device "gateway". */
export function makeCertificate() {
  const folder = scratchFolder();
  const [certFile, keyFile] = [join(folder, 'cert.pem'), join(folder, 'key.pem')];
  const request =
    'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -subj /CN=gateway -addext subjectAltName=DNS:localhost';
  execFileSync('openssl', [...request.split(' '), '-keyout', keyFile, '-out', certFile], { stdio: 'ignore' });
  const pem = { cert: readFileSync(certFile, 'utf8'), key: readFileSync(keyFile, 'utf8') };
  return { certFile, keyFile, pem };
}

/** The rule that a token breaks, if any. */
export function tokenFault(token: string, resource: string, key: string, now: number) {
  const { sr, sig, se } = Object.fromEntries(token.split(/[ &]/).map((field) => field.split('=')));
  const signature = createHmac('sha256', Buffer.from(key, 'base64')).update(`${sr}\n${se}`).digest('base64');
  if (decodeURIComponent(sr) !== resource) return 'resource';
  if (decodeURIComponent(sig) !== signature) return 'signature';
  return se * 1000 < now ? 'expiry' : undefined;
}

export interface Peer {
  login: { clientId: string; username: string; password?: string };
  hasCertificate: boolean;
  filters: Set<string>;
  write(packet: object): void;
  publish(topic: string, body?: unknown): void;
  hangUp(): void;
}

/** `packets` records all that clients send, without what differs from run to run. */
export async function serveMqtt(pem: object, webSockets: boolean, handle: (peer: Peer, packet: any) => void) {
  const peers = new Set<Peer>();
  const packets: any[] = [];

  function serve(stream: any, hasCertificate: boolean) {
    const write = (packet: any) => stream.writable && stream.write(generate(packet));
    const publish = (topic: string, body?: unknown) => {
      const payload = Buffer.isBuffer(body) ? body : (JSON.stringify(body) ?? '');
      write({ cmd: 'publish', topic, payload, qos: 0 });
    };
    const peer = {
      hasCertificate,
      filters: new Set(),
      write,
      publish,
      hangUp: () => stream.destroy(),
    } as Peer;
    const reader = parser().on('error', peer.hangUp);
    reader.on('packet', (packet: any) => {
      if (stream.destroyed) return;
      const { cmd, clientId, username } = packet;
      const [password, payload] = [packet.password?.toString(), packet.payload?.toString()];
      if (cmd === 'connect') peer.login = { clientId, username, password };
      if (cmd === 'pingreq') return write({ cmd: 'pingresp' });
      packets.push({ ...packet, password, payload, length: undefined, messageId: undefined });
      if (cmd === 'disconnect') return stream.end();
      handle(peer, packet);
    });
    peers.add(peer);
    stream.on('data', (bytes) => reader.parse(bytes));
    stream.on('error', peer.hangUp).on('close', () => peers.delete(peer));
  }

  const options = { ...pem, ca: (pem as any).cert, requestCert: true, rejectUnauthorized: false };
  const server = webSockets
    ? createHttpsServer(options)
    : createServer(options, (socket) => serve(socket.setNoDelay(), socket.authorized));
  if (webSockets) {
    new WebSocketServer({ server: server as any, path: '/$iothub/websocket' }).on(
      'connection',
      (socket, request) => serve(createWebSocketStream(socket), (request.socket as any).authorized),
    );
  }
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const cut = () => peers.forEach((peer) => peer.hangUp());
  onTestFinished(() => {
    server.close();
    cut();
  });
  return { host: `localhost:${(server.address() as { port: number }).port}`, peers, packets, cut };
}
