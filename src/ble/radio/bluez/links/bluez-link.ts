import type { Clock, Stop } from '../../../../base/clock';
import type { EdgeError } from '../../../../base/errors';
import { sleep } from '../../../../base/waiting';
import { ATT_HEADER, LONGEST_VALUE } from '../../../limits';
import { linkLost, notSupported, type Attempt, type Operation } from '../../link-errors';
import { OperationQueue } from '../../noble/operation-queue';
import type { Characteristic, Link, Peer, Service } from '../../radio';
import type { Adapter } from '../bus/adapter';
import type { Body } from '../bus/bus';
import type { Device } from '../bus/device';
import {
  attCodeOf,
  gattError,
  INSUFFICIENT_AUTHENTICATION,
  saysLinkIsGone,
  UNLIKELY_ERROR,
} from './gatt-errors';
import type { DemandWatch } from './pairing-demands';
import type { ServiceTable } from './services';

// BlueZ fails an operation a moment before it tells that the link has ended.
const END_FOLLOWS_MS = 1000;

export interface BluezLinkOptions {
  readonly adapter: Adapter;
  readonly device: Device;
  readonly peer: Peer;
  readonly table: ServiceTable;
  readonly mtu: number;
  readonly clock: Clock;
  readonly operationMs: number;
  /** Absent where the device may not be paired with. */
  readonly demands?: DemandWatch;
  /** Has BlueZ end the connection. Never rejects. */
  readonly release: () => Promise<void>;
}

/** A connection that bluetoothd holds for us. */
export class BluezLink implements Link {
  readonly peer: Peer;
  readonly mtu: number;
  readonly closed: Promise<EdgeError | undefined>;

  private readonly queue: OperationQueue;
  private readonly ending = new AbortController();
  /** By path. */
  private readonly listeners = new Map<string, (data: Buffer) => void>();
  private readonly stops: Stop[];
  private resolveClosed: ((cause: EdgeError | undefined) => void) | undefined;
  private running: { handle: number; reject: (error: EdgeError) => void } | undefined;
  /** BlueZ signals a value that was read as it does a notification, so those wait until the read's own is known. */
  private reading: { path: string; held: Buffer[] } | undefined;

  constructor(private readonly options: BluezLinkOptions) {
    const { adapter, device, peer, clock } = options;
    this.peer = peer;
    this.mtu = options.mtu;
    this.closed = new Promise((resolve) => (this.resolveClosed = resolve));
    this.queue = new OperationQueue(clock, options.operationMs, (error) => this.fail(error));
    const check = (): void => {
      if (!device.connected || !adapter.has(device)) this.fail(linkLost(peer.address));
    };
    this.stops = [
      adapter.deviceChanged.listen(check),
      adapter.deviceRemoved.listen(check),
      adapter.valueChanged.listen(({ path, value }) => {
        if (path === this.reading?.path) this.reading.held.push(value);
        else this.listeners.get(path)?.(Buffer.from(value));
      }),
    ];
  }

  discover(): Promise<readonly Service[]> {
    const attempt = { address: this.peer.address, operation: 'discover' } as const;
    return this.queue.add(attempt, () => Promise.resolve(this.options.table.services));
  }

  read(characteristic: Characteristic): Promise<Buffer> {
    return this.run('read', characteristic, async (path) => {
      const { held } = (this.reading = { path, held: Array<Buffer>() });
      try {
        const value = (await this.call(path, 'ReadValue', ['a{sv}', {}])) as Buffer;
        const own = held.findLastIndex((each) => each.equals(value));
        if (own >= 0) held.splice(own, 1);
        return Buffer.from(value);
      } finally {
        this.reading = undefined;
        for (const value of held) this.listeners.get(path)?.(Buffer.from(value));
      }
    });
  }

  write(characteristic: Characteristic, data: Buffer, withResponse: boolean): Promise<void> {
    const longest = withResponse ? LONGEST_VALUE : this.mtu - ATT_HEADER;
    if (data.length > longest) return this.refuse('write', characteristic, `at most ${longest} bytes fit`);
    const value = Buffer.from(data);
    const type = this.options.adapter.daemon.bus.variant('s', withResponse ? 'request' : 'command');
    return this.run('write', characteristic, async (path) => {
      await this.call(path, 'WriteValue', ['aya{sv}', value, { type }]);
    });
  }

  subscribe(characteristic: Characteristic, listener: (data: Buffer) => void): Promise<void> {
    if (!characteristic.properties.some((each) => each === 'notify' || each === 'indicate')) {
      return this.refuse('subscribe', characteristic, 'it neither notifies nor indicates');
    }
    return this.run('subscribe', characteristic, async (path) => {
      // Some devices send their first value ahead of the answer.
      this.listeners.set(path, listener);
      await this.call(path, 'StartNotify').catch((error: unknown) => {
        this.listeners.delete(path);
        throw error;
      });
    });
  }

  unsubscribe(characteristic: Characteristic): Promise<void> {
    return this.run('unsubscribe', characteristic, async (path) => {
      if (this.listeners.delete(path)) await this.call(path, 'StopNotify');
    });
  }

  async disconnect(): Promise<void> {
    this.end(undefined);
    await this.closed;
  }

  end(cause: EdgeError | undefined): void {
    if (this.ending.signal.aborted) return;
    this.ending.abort();
    for (const stop of this.stops) stop();
    this.queue.end();
    // BlueZ would renew them on the next link, whoever makes it.
    for (const path of this.listeners.keys()) this.call(path, 'StopNotify').catch(() => undefined);
    this.listeners.clear();
    void this.options.release().then(() => this.resolveClosed?.(cause));
  }

  /** The link has ended, or an answer is overdue. That is also all that BlueZ shows of most demands for pairing. */
  private fail(cause: EdgeError): void {
    const { running } = this;
    const demand = running && this.options.demands?.cutOff(running.handle);
    if (demand) running.reject(demand);
    this.end(demand ?? cause);
  }

  private call(path: string, method: string, body?: Body): Promise<unknown> {
    const { adapter, operationMs } = this.options;
    // The queue's deadline comes first.
    return adapter.daemon.call(path, `GattCharacteristic1.${method}`, body, 2 * operationMs);
  }

  private refuse(operation: Operation, { uuid }: Characteristic, reason: string): Promise<never> {
    return Promise.reject(notSupported({ address: this.peer.address, operation, uuid }, reason));
  }

  private run<T>(
    operation: Operation,
    { uuid, handle }: Characteristic,
    work: (path: string) => Promise<T>,
  ): Promise<T> {
    const { table, demands } = this.options;
    const attempt = { address: this.peer.address, operation, uuid };
    const path = table.paths.get(handle);
    if (path === undefined) return Promise.reject(notSupported(attempt, 'the device does not have it'));
    return new Promise((resolve, reject) => {
      const inTurn = async (): Promise<T> => {
        this.running = { handle, reject };
        this.queue.expectAnswer();
        try {
          const result = await work(path);
          demands?.worked(handle);
          return result;
        } catch (error) {
          throw await this.explain(attempt, error);
        } finally {
          this.running = undefined;
        }
      };
      this.queue.add(attempt, inTurn).then(resolve, reject);
    });
  }

  private async explain(attempt: Attempt, error: unknown): Promise<EdgeError> {
    const attCode = attCodeOf(error);
    if (attCode === UNLIKELY_ERROR) await sleep(this.options.clock, END_FOLLOWS_MS, this.ending.signal);
    if (saysLinkIsGone(error)) this.end(linkLost(attempt.address));
    const demand = attCode === INSUFFICIENT_AUTHENTICATION ? this.options.demands?.refused() : undefined;
    if (!demand) return gattError(attempt, error);
    // Pairing comes with the next link.
    if (!this.options.device.paired) {
      this.running?.reject(demand);
      this.end(demand);
    }
    return demand;
  }
}
