// A TCP relay on loopback that breaks as a network does.
import { once } from 'node:events';
import { connect, createServer, type AddressInfo, type Socket } from 'node:net';
import { Transform } from 'node:stream';
import { onTestFinished } from 'vitest';

function delay(ms: number) {
  return new Transform({
    transform(chunk, _encoding, done) {
      setTimeout(() => this.writableEnded || this.push(chunk), ms);
      done();
    },
  });
}

export async function startFaultyLine(targetPort: number, roundTripMs = 0) {
  const pairs = new Set<[near: Socket, far: Socket]>();
  const silent = new WeakSet<Socket>();
  let isBlocked = false;
  const server = createServer({ noDelay: true }, (near) => {
    if (isBlocked) return void near.destroy();
    const far = connect({ port: targetPort, host: '127.0.0.1', noDelay: true });
    const pair: [Socket, Socket] = [near, far];
    pairs.add(pair);
    for (const [from, to] of [pair, [far, near]]) {
      from.on('error', () => undefined);
      (roundTripMs > 0 ? from.pipe(delay(roundTripMs / 2)) : from).pipe(to);
    }
    near.on('close', () => pairs.delete(pair) && far.destroy());
    far.on('close', () => !silent.has(near) && near.destroy());
  });
  const cut = () => pairs.forEach(([near]) => near.destroy());
  onTestFinished(() => {
    server.close();
    cut();
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return {
    port: (server.address() as AddressInfo).port,
    /** While it is blocked, new connections are closed at once. */
    block: (on: boolean) => void (isBlocked = on),
    cut,
    /** The open connections stay open, but pass nothing more either way. Resolves once the client has given them up. */
    async goSilent() {
      const closings = [...pairs].map(([near, far]) => {
        near.unpipe().resume();
        far.unpipe().resume();
        silent.add(near);
        return new Promise((resolve) => near.once('close', resolve));
      });
      await Promise.all(closings);
    },
  };
}
