import { EdgeError } from '../../base/errors';
import type { ServiceSummary } from '../../devices/device';
import type { Characteristic, Link, Service } from '../radio/radio';
import type { Lease } from './link-pool';
import type { Target } from './steps';

/** An open link whose services are known, so that characteristics can be named by UUID. */
export class Connection {
  private readonly listeners = new Map<number, ((data: Buffer) => void)[]>();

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
      `${this.link.peer.address} has no characteristic ${target.uuid}${place}. Compare its plan with its services in the Devices sidebar.`,
      'characteristic not found',
    );
  }

  /** Asks for a response wherever the device offers one, as only that shows a refusal. */
  write(characteristic: Characteristic, data: Buffer): Promise<void> {
    const { properties } = characteristic;
    const withResponse = properties.includes('write') || !properties.includes('writeWithoutResponse');
    return this.link.write(characteristic, data, withResponse);
  }

  /** Unlike a link, it keeps any number of listeners for a characteristic. */
  async subscribe(characteristic: Characteristic, listener: (data: Buffer) => void): Promise<void> {
    const earlier = this.listeners.get(characteristic.handle);
    if (earlier) {
      earlier.push(listener);
      return;
    }
    const listeners = [listener];
    await this.link.subscribe(characteristic, (data) => {
      for (const each of listeners) each(data);
    });
    this.listeners.set(characteristic.handle, listeners);
  }
}
