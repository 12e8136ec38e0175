import type { Stop } from '../../../base/clock';
import { AttRefusal, type VirtualCharacteristic, type VirtualDevice } from '../virtual-device';
import { ATT_SUCCESS, type ServiceLayout, type ToHost } from './messages';

const ATT_UNLIKELY_ERROR = 0x0e;

/** The device's services without their handlers, numbered as `DeviceSession` numbers them. */
export function layoutOf(device: VirtualDevice): ServiceLayout[] {
  let index = 0;
  return (device.services ?? []).map((service) => ({
    uuid: service.uuid,
    characteristics: service.characteristics.map(({ uuid, properties }) => ({
      index: index++,
      uuid,
      properties,
    })),
  }));
}

/** Runs a device's handlers for one link. */
export class DeviceSession {
  private readonly characteristics: readonly VirtualCharacteristic[];
  private readonly subscriptions = new Map<number, Stop>();
  private readonly leave: Stop | undefined;
  private open = true;

  constructor(
    device: VirtualDevice,
    private readonly toHost: (message: ToHost) => void,
  ) {
    this.characteristics = (device.services ?? []).flatMap((service) => service.characteristics);
    this.leave = device.connected?.(() => this.send({ type: 'drop' }));
  }

  read(request: number, index: number): void {
    void this.answer(request, async () => this.characteristics[index]?.read?.());
  }

  write(request: number, index: number, data: Buffer): void {
    void this.answer(request, async () => {
      await this.characteristics[index]?.write?.(data);
      return undefined;
    });
  }

  subscribe(index: number): void {
    this.unsubscribe(index);
    const stop = this.characteristics[index]?.subscribe?.((data) =>
      this.send({ type: 'notify', index, data }),
    );
    if (stop) this.subscriptions.set(index, stop);
  }

  unsubscribe(index: number): void {
    const stop = this.subscriptions.get(index);
    this.subscriptions.delete(index);
    stop?.();
  }

  end(): void {
    this.open = false;
    for (const index of this.subscriptions.keys()) this.unsubscribe(index);
    this.leave?.();
  }

  private async answer(request: number, handle: () => Promise<Buffer | undefined>): Promise<void> {
    try {
      this.send({ type: 'answer', request, attCode: ATT_SUCCESS, data: await handle() });
    } catch (error) {
      const attCode = error instanceof AttRefusal ? error.attCode : ATT_UNLIKELY_ERROR;
      this.send({ type: 'answer', request, attCode });
    }
  }

  private send(message: ToHost): void {
    if (this.open) this.toHost(message);
  }
}
