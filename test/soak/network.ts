// The network between the gateway and its broker, as a relay on loopback that can fail.
import { once } from 'node:events';
import { connect, createServer, type AddressInfo, type Socket } from 'node:net';

export async function openNetwork(brokerPort: number) {
  const sockets = new Set<Socket>();
  let state: 'up' | 'silent' | 'down' = 'up';
  const relay = (from: Socket, to: Socket) => {
    sockets.add(from);
    from.on('data', (chunk) => state === 'up' && to.write(chunk));
    from.on('error', () => undefined);
    from.on('close', () => {
      sockets.delete(from);
      to.end();
    });
  };
  const server = createServer({ noDelay: true }, (near) => {
    if (state === 'down') return void near.resetAndDestroy();
    const far = connect({ host: '127.0.0.1', port: brokerPort, noDelay: true });
    relay(near, far);
    relay(far, near);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const cut = () => {
    state = 'down';
    for (const socket of sockets) socket.destroy();
  };
  return {
    url: `mqtt://127.0.0.1:${(server.address() as AddressInfo).port}`,
    /** Swallows the bytes of both sides. Since those are gone for good, `cut` must follow. */
    silence: () => void (state = 'silent'),
    /** Ends every connection, and refuses new ones until `mend`. */
    cut,
    mend: () => void (state = 'up'),
    close() {
      cut();
      server.close();
    },
  };
}
