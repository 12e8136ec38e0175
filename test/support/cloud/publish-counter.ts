// A subscriber that only counts, so that it takes next to nothing from what a benchmark measures.
import { once } from 'node:events';
import { connect } from 'node:net';
import { generate } from 'mqtt-packet';

export async function countPublishes(port: number, filter: string) {
  const socket = connect(port, '127.0.0.1').on('error', () => undefined);
  let rest = Buffer.alloc(0);
  let count = 0;
  socket.on('data', (piece: Buffer) => {
    const bytes = Buffer.concat([rest, piece]);
    let at = 0;
    while (at + 3 <= bytes.length) {
      // No message here is longer than two bytes of length can say.
      const end =
        bytes[at + 1] < 128 ? at + 2 + bytes[at + 1] : at + 3 + (bytes[at + 1] & 127) + bytes[at + 2] * 128;
      if (end > bytes.length) break;
      if (bytes[at] >> 4 === 3) count += 1;
      if (bytes[at] >> 4 === 9) socket.emit('subscribed');
      at = end;
    }
    rest = bytes.subarray(at);
  });
  socket.write(generate({ cmd: 'connect', clientId: '', keepalive: 0 }));
  socket.write(generate({ cmd: 'subscribe', messageId: 1, subscriptions: [{ topic: filter, qos: 0 }] }));
  await once(socket, 'subscribed');
  return {
    count: () => count,
    async reach(total: number) {
      const signal = AbortSignal.timeout(240_000);
      while (count < total) await once(socket, 'data', { signal });
    },
    stop: () => socket.destroy(),
  };
}
