import { codeOf, EdgeError } from '../../../base/errors';
import type { ServiceSummary } from '../../../devices/model/device';
import { ATT_HEADER } from '../../limits';
import { linkLost } from '../../radio/link-errors';
import type { Characteristic, Link, Service } from '../../radio/radio';
import type { Lease } from './link-pool';
import type { Target } from '../model/steps';

type Listener = (data: Buffer) => void;

/** An open link whose services are known, so that characteristics can be named by UUID. */
export class Connection {
  /** A request's answer may yet come, and would be taken for the next one's. So no more are made on this link. */
  isAnswerOverdue = false;
  private readonly listeners = new Map<Characteristic, Map<object, Listener>>();

  constructor(
    readonly link: Link,
    readonly lease: Lease,
    /** Aborts when the link has ended. */
    readonly ended: AbortSignal,
    private readonly services: readonly Service[],
  ) {}

  get summary(): ServiceSummary[] {
    return this.services.map(({ uuid, characteristics }) => ({
      uuid,
      characteristics: characteristics.map((each) => ({ uuid: each.uuid, properties: [...each.properties] })),
    }));
  }

  /** What fits in one packet. */
  get maxWriteBytes(): number {
    return this.link.mtu - ATT_HEADER;
  }

  find({ uuid, serviceUuid }: Target): Characteristic | undefined {
    for (const service of this.services) {
      if (serviceUuid !== undefined && service.uuid !== serviceUuid) continue;
      const found = service.characteristics.find((each) => each.uuid === uuid);
      if (found) return found;
    }
    return undefined;
  }

  require(target: Target): Characteristic {
    const found = this.find(target);
    if (found) return found;
    const place = target.serviceUuid === undefined ? '' : ` in the service ${target.serviceUuid}`;
    throw new EdgeError(
      'CHARACTERISTIC_NOT_FOUND',
      `${this.link.peer.address} has no characteristic ${target.uuid}${place}. Look the UUID up among its services in the Devices sidebar.`,
      'characteristic not found',
    );
  }

  /** Asks for a response wherever the device offers one, as only that shows a refusal. */
  write(characteristic: Characteristic, data: Buffer): Promise<void> {
    const { properties } = characteristic;
    const withResponse = properties.includes('write') || !properties.includes('writeWithoutResponse');
    return this.link.write(characteristic, data, withResponse);
  }

  /** Unlike a link, it keeps any number of listeners for a characteristic: one for each `owner`. */
  async subscribe(characteristic: Characteristic, owner: object, listener: Listener): Promise<void> {
    const earlier = this.listeners.get(characteristic);
    if (earlier) {
      earlier.set(owner, listener);
      return;
    }
    const listeners = new Map([[owner, listener]]);
    await this.link.subscribe(characteristic, (data) => {
      for (const each of listeners.values()) each(data);
    });
    this.listeners.set(characteristic, listeners);
  }

  /** Notifications are turned off with their last listener. */
  async unsubscribe(owner: object): Promise<void> {
    for (const [characteristic, listeners] of this.listeners) {
      if (!listeners.delete(owner) || listeners.size > 0) continue;
      this.listeners.delete(characteristic);
      await this.link.unsubscribe(characteristic);
    }
  }

  isSubscribed(characteristic: Characteristic): boolean {
    return this.listeners.has(characteristic);
  }

  /** A link is of no more use from the moment of such a failure, though the goodbye may take seconds. */
  isEndedBy(error: unknown): boolean {
    const code = codeOf(error);
    return code === 'LINK_LOST' || code === 'GATT_TIMEOUT' || this.ended.aborted;
  }

  throwIfEnded(): void {
    if (!this.ended.aborted) return;
    throw this.ended.reason instanceof EdgeError ? this.ended.reason : linkLost(this.link.peer.address);
  }
}
