import { once } from 'node:events';
import { createServer, type AddressInfo } from 'node:net';
import { singleLine } from '../../src/base/text';

/** Starts an MQTT broker on a free loopback port that prints what reaches it, and returns its URL. */
export async function startBroker(): Promise<string> {
  const { Aedes } = await import('aedes');
  const broker = await Aedes.createBroker();
  broker.on('publish', ({ topic, payload }, client) => {
    if (client) console.log(singleLine(`[broker] ${topic} ${payload.toString()}`));
  });
  const server = createServer((socket) => broker.handle(socket)).listen(0, '127.0.0.1');
  await once(server, 'listening');
  return `mqtt://127.0.0.1:${(server.address() as AddressInfo).port}`;
}
