// A stand-in for Azure IoT Hub on loopback. It hangs up on what the hub's documentation forbids.
import { execFileSync } from 'node:child_process';
import { createHmac, randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { createServer } from 'node:tls';
import { Aedes } from 'aedes';
import { onTestFinished } from 'vitest';
import { scratchFolder } from './scratch';

const HUB = 'hub.invalid';

export async function startHub() {
  const folder = scratchFolder();
  const [certFile, keyFile] = [join(folder, 'cert.pem'), join(folder, 'key.pem')];
  const request =
    'req -x509 -newkey rsa:2048 -nodes -subj /CN=localhost -addext subjectAltName=DNS:localhost';
  execFileSync('openssl', [...request.split(' '), '-keyout', keyFile, '-out', certFile], { stdio: 'ignore' });
  const pem = { cert: readFileSync(certFile, 'utf8'), key: readFileSync(keyFile, 'utf8') };
  const key = randomBytes(32).toString('base64');
  const logins: { clientId: string; username: string; password?: string }[] = [];
  const messages: { topic: string; text: string; qos: number }[] = [];
  const violations: string[] = [];
  const pathOf = (clientId: string) => `devices/${clientId.replace('/', '/modules/')}`;

  function loginFault(client: any, username: string, password?: string) {
    if (!username.startsWith(`${HUB}/${client.id}/?api-version=`)) return 'username';
    if (password === undefined) return client.conn.authorized ? undefined : 'certificate';
    const { sr, sig, se } = Object.fromEntries(password.split(/[ &]/).map((field) => field.split('=')));
    const signature = createHmac('sha256', Buffer.from(key, 'base64'))
      .update(`${sr}\n${se}`)
      .digest('base64');
    if (decodeURIComponent(sr) !== `${HUB}/${pathOf(client.id)}`) return 'resource';
    client.expiresAt = se * 1000;
    return decodeURIComponent(sig) === signature ? undefined : 'signature';
  }

  function publishFault(client: any, { topic, payload, qos }: any) {
    const prefix = `${pathOf(client.id)}/messages/events/`;
    if (Date.now() > client.expiresAt) return 'expiry';
    if (!topic.startsWith(prefix)) return 'topic';
    if (payload.length + decodeURIComponent(topic.slice(prefix.length)).length > 256 * 1024) return 'size';
    return qos === 2 ? 'qos' : undefined;
  }

  const broker = await Aedes.createBroker({
    authenticate(client, username = '', secret, done) {
      const password = secret?.toString();
      logins.push({ clientId: client.id, username, password });
      const fault = loginFault(client, username, password);
      if (fault) violations.push(fault);
      done(null, !fault);
    },
    authorizePublish(client, packet, done) {
      const fault = publishFault(client, packet);
      if (fault) violations.push(fault);
      else messages.push({ topic: packet.topic, text: packet.payload.toString(), qos: packet.qos });
      done(fault ? new Error(fault) : null);
    },
  });
  const options = { ...pem, ca: pem.cert, requestCert: true, rejectUnauthorized: false };
  const server = createServer(options, (socket) => broker.handle(socket)).listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => new Promise<void>((resolve) => broker.close(() => resolve(void server.close()))));
  const { port } = server.address() as { port: number };

  const connectionString = (identity = 'DeviceId=gateway', secret = `SharedAccessKey=${key}`) =>
    `HostName=${HUB};${identity};${secret};GatewayHostName=localhost:${port}`;
  return { certFile, pem, key, logins, messages, violations, connectionString };
}
