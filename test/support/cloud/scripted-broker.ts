// A broker that does what a test tells it, for the manners that Mosquitto does not have.
import { once } from 'node:events';
import { createServer, type AddressInfo } from 'node:net';
import { generate, parser } from 'mqtt-packet';
import { onTestFinished } from 'vitest';

export const HANG_UP = Symbol('hang up');
export const puback = ({ messageId }: any, reasonCode = 0) => ({ cmd: 'puback', messageId, reasonCode });

/** Answers each publication with what `answer` gives: a packet, a promise of one, `HANG_UP` or nothing. It answers no ping. */
export async function startScriptedBroker(
  answer: (packet: any, seen: any[]) => any,
  { properties = {}, protocolVersion = 5 } = {},
) {
  const seen: any[] = [];
  const server = createServer({ noDelay: true }, (socket) => {
    const send = (packet) => {
      if (!packet || !socket.writable) return;
      if (packet === HANG_UP) return void socket.destroy();
      socket.write(generate(packet, { protocolVersion }));
      if (packet.cmd === 'disconnect') socket.end();
    };
    const packets = parser({ protocolVersion }).on('packet', (packet) => {
      if (!socket.writable) return;
      seen.push(packet);
      if (packet.cmd === 'connect') send({ cmd: 'connack', reasonCode: 0, returnCode: 0, properties });
      if (packet.cmd !== 'publish') return;
      const reply = answer(packet, seen);
      if (reply instanceof Promise) void reply.then(send);
      else send(reply);
    });
    socket.on('data', (bytes) => packets.parse(bytes)).on('error', () => undefined);
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => void server.close());
  return {
    url: `mqtt://127.0.0.1:${(server.address() as AddressInfo).port}`,
    all: (cmd: string) => seen.filter((packet) => packet.cmd === cmd),
  };
}
