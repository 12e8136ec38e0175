import type { Clock, Stop } from '../../../base/clock';
import type { EdgeError } from '../../../base/errors';
import { ATT_HEADER, LONGEST_VALUE } from '../../limits';
import { parseUuid } from '../../uuid';
import { attError, linkLost, notSupported, operationTimeout } from '../link-errors';
import type { Attempt, Operation } from '../link-errors';
import type { Characteristic, Link, Peer, Service } from '../radio';
import { AttRefusal, type VirtualCharacteristic, type VirtualDevice } from '../virtual-device';

const INVALID_HANDLE = 0x01;
const READ_NOT_PERMITTED = 0x02;
const WRITE_NOT_PERMITTED = 0x03;
const UNLIKELY_ERROR = 0x0e;

/** A connection to a virtual device, with the order, limits and failures of a real one. */
export class SimulatedLink implements Link {
  /** The least that ATT allows, so that what works here works with any device. */
  readonly mtu = 23;
  readonly closed: Promise<EdgeError | undefined>;

  private readonly services: readonly Service[];
  private readonly attributes: VirtualCharacteristic[] = [];
  private readonly subscriptions = new Map<number, Stop>();
  private readonly unsettled = new Set<() => void>();
  private lastOperation: Promise<unknown> = Promise.resolve();
  private resolveClosed: ((cause: EdgeError | undefined) => void) | undefined;
  private onDisconnect: Stop | undefined;
  private ended = false;

  constructor(
    readonly peer: Peer,
    private readonly device: VirtualDevice,
    private readonly clock: Clock,
    private readonly operationMs: number,
    private readonly onEnd: () => void,
  ) {
    this.closed = new Promise((resolve) => (this.resolveClosed = resolve));
    this.services = (device.services ?? []).map((service) => {
      const serviceUuid = parseUuid(service.uuid) ?? service.uuid;
      const characteristics = service.characteristics.map((attribute) => ({
        serviceUuid,
        uuid: parseUuid(attribute.uuid) ?? attribute.uuid,
        handle: this.attributes.push(attribute),
        properties: attribute.properties,
      }));
      return { uuid: serviceUuid, characteristics };
    });
  }

  /** Tells the device that it is connected; it may drop the link at once. */
  notifyDevice(): void {
    const onDisconnect = this.device.connected?.(() => this.end(linkLost(this.peer.address)));
    if (this.ended) onDisconnect?.();
    else this.onDisconnect = onDisconnect;
  }

  discover(): Promise<readonly Service[]> {
    return this.run('discover', undefined, () => this.services);
  }

  read({ uuid, handle }: Characteristic): Promise<Buffer> {
    return this.run('read', uuid, async () => {
      const attribute = this.attribute(handle);
      if (!attribute.properties.includes('read') || !attribute.read) throw new AttRefusal(READ_NOT_PERMITTED);
      return Buffer.from((await attribute.read()).subarray(0, LONGEST_VALUE));
    });
  }

  write({ uuid, handle }: Characteristic, data: Buffer, withResponse: boolean): Promise<void> {
    const longest = withResponse ? LONGEST_VALUE : this.mtu - ATT_HEADER;
    if (data.length > longest) return this.refuse('write', uuid, `at most ${longest} bytes fit`);
    const value = Buffer.from(data);
    const deliver = async (): Promise<void> => {
      const attribute = this.attribute(handle);
      if (!attribute.properties.includes(withResponse ? 'write' : 'writeWithoutResponse')) {
        throw new AttRefusal(WRITE_NOT_PERMITTED);
      }
      await attribute.write?.(value);
    };
    // Without a response, a refusal has no way back to the writer.
    return this.run('write', uuid, withResponse ? deliver : () => void deliver().catch(() => undefined));
  }

  subscribe({ uuid, handle, properties }: Characteristic, listener: (data: Buffer) => void): Promise<void> {
    if (!properties.includes('notify') && !properties.includes('indicate')) {
      return this.refuse('subscribe', uuid, 'it neither notifies nor indicates');
    }
    return this.run('subscribe', uuid, () => {
      this.endSubscription(handle);
      let listening = true;
      const stop = this.attribute(handle).subscribe?.((data) => {
        const value = Buffer.from(data.subarray(0, this.mtu - ATT_HEADER));
        // Nothing on the air arrives inside the call that caused it.
        queueMicrotask(() => {
          if (listening) listener(value);
        });
      });
      this.subscriptions.set(handle, () => {
        listening = false;
        stop?.();
      });
      if (this.ended) this.endSubscription(handle);
    });
  }

  unsubscribe({ uuid, handle }: Characteristic): Promise<void> {
    return this.run('unsubscribe', uuid, () => this.endSubscription(handle));
  }

  rssi(): Promise<number> {
    return this.run('rssi', undefined, () => this.device.advert().rssi);
  }

  disconnect(): Promise<void> {
    this.end(undefined);
    return Promise.resolve();
  }

  end(cause: EdgeError | undefined): void {
    if (this.ended) return;
    this.ended = true;
    this.onEnd();
    for (const fail of this.unsettled) fail();
    for (const handle of this.subscriptions.keys()) this.endSubscription(handle);
    this.onDisconnect?.();
    this.resolveClosed?.(cause);
  }

  private attribute(handle: number): VirtualCharacteristic {
    const attribute = this.attributes[handle - 1];
    if (!attribute) throw new AttRefusal(INVALID_HANDLE);
    return attribute;
  }

  private endSubscription(handle: number): void {
    const stop = this.subscriptions.get(handle);
    this.subscriptions.delete(handle);
    stop?.();
  }

  private refuse(operation: Operation, uuid: string, reason: string): Promise<never> {
    return Promise.reject(notSupported({ address: this.peer.address, operation, uuid }, reason));
  }

  private run<T>(operation: Operation, uuid: string | undefined, work: () => T | Promise<T>): Promise<T> {
    const attempt: Attempt = { address: this.peer.address, operation, uuid };
    if (this.ended) return Promise.reject(linkLost(attempt.address, attempt));
    return new Promise((resolve, reject) => {
      let cancelDeadline: Stop | undefined;
      const fail = (): void => {
        cancelDeadline?.();
        reject(linkLost(attempt.address, attempt));
      };
      this.unsettled.add(fail);
      this.lastOperation = this.lastOperation.then(async () => {
        if (this.ended) return;
        cancelDeadline = this.clock.after(this.operationMs, () => {
          const error = operationTimeout(attempt);
          reject(error);
          this.end(error);
        });
        try {
          resolve(await work());
        } catch (error) {
          reject(attError(attempt, error instanceof AttRefusal ? error.attCode : UNLIKELY_ERROR));
        }
        cancelDeadline();
        this.unsettled.delete(fail);
      });
    });
  }
}
