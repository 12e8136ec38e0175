import { EventEmitter } from 'node:events';
import Module from 'node:module';
import { connect, type NetConnectOpts, type Socket } from 'node:net';
import { messageOf } from '../../../base/errors';
import { H4Framer } from './h4-framer';
import { NATIVE_SOCKET } from './native-socket';

const CONNECT_DEADLINE_MS = 5000;

/** `host:port` and `[ipv6]:port` are TCP; anything else is the path of a Unix socket. */
function endpointOf(address: string): NetConnectOpts {
  const match = /^(?:\[([^\]]+)\]|([^/:]+)):(\d+)$/.exec(address);
  if (!match) return { path: address };
  return { host: match[1] ?? match[2], port: Number(match[3]), noDelay: true, keepAlive: true };
}

/** Connects to a controller that speaks H4. Rejects with the system's error, such as `ECONNREFUSED`. */
export function connectH4(address: string): Promise<Socket> {
  return new Promise((resolve, reject) => {
    const stream = connect({ ...endpointOf(address), timeout: CONNECT_DEADLINE_MS });
    stream.on('error', reject);
    stream.once('timeout', () =>
      stream.destroy(Object.assign(new Error('no answer'), { code: 'ETIMEDOUT' })),
    );
    stream.once('connect', () => resolve(stream.setTimeout(0)));
  });
}

/** What noble and bleno use of the native HCI socket, over a stream. Emits `data` for each whole packet. */
export class H4Socket extends EventEmitter {
  private bound = false;

  constructor(private readonly stream: Socket) {
    super();
  }

  bindRaw(): number {
    if (!this.bound) {
      const framer = new H4Framer();
      this.stream.on('data', (chunk: Buffer) => this.receive(framer, chunk));
    }
    this.bound = true;
    return 0;
  }

  bindUser(): number {
    return this.bindRaw();
  }

  bindControl(): void {
    // The control channel leads to the kernel, not the controller: this socket stays unbound and mute.
  }

  start(): void {
    if (this.bound) this.stream.resume();
  }

  stop(): void {
    if (this.bound) this.stream.pause();
  }

  setFilter(): void {
    // The stream has no other user whose packets would need filtering out.
  }

  isDevUp(): boolean {
    return this.stream.writable;
  }

  write(packet: Buffer): void {
    if (this.bound && this.stream.writable) this.stream.write(packet);
  }

  private receive(framer: H4Framer, chunk: Buffer): void {
    let packets: Buffer[];
    try {
      packets = framer.push(chunk);
    } catch (error) {
      this.stream.destroy(new Error(messageOf(error)));
      return;
    }
    for (const packet of packets) this.emit('data', packet);
  }
}

/**
 * Makes noble or bleno, when loaded afterwards, use `stream` in place of the native socket, which then need
 * not be installed. This changes `require` for good, so it belongs in a process of their own.
 */
export function useH4Socket(stream: Socket): void {
  class StreamSocket extends H4Socket {
    constructor() {
      super(stream);
    }
  }
  const loader = Module as unknown as { _load: (request: string, ...rest: unknown[]) => unknown };
  const load = loader._load.bind(Module);
  loader._load = (request, ...rest) => (request === NATIVE_SOCKET ? StreamSocket : load(request, ...rest));
}
