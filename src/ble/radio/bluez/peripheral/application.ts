import type { Stop } from '../../../../base/clock';
import { AttRefusal, type VirtualCharacteristic, type VirtualService } from '../../virtual-device';
import { CHARACTERISTIC, SERVICE, type Adapter } from '../bus/adapter';
import { BusError, PROPERTIES, type Properties } from '../bus/bus';
import { FLAGS } from '../links/services';
import { dashedUuid } from './advertisement';

const ROOT = '/edge/services';
const INVALID_OFFSET = 0x07;
/** The refusals that BlueZ has a name for. It passes on an application's codes too, and makes 0x80 of the rest. */
const ERROR_NAMES = new Map([
  [0x02, 'NotPermitted'],
  [0x03, 'NotPermitted'],
  [0x06, 'NotSupported'],
  [INVALID_OFFSET, 'InvalidOffset'],
  [0x08, 'NotAuthorized'],
  [0x0d, 'InvalidValueLength'],
]);

function refusal(error: unknown): never {
  const attCode = error instanceof AttRefusal ? error.attCode : 0;
  const code = attCode >= 0x80 && attCode <= 0x9f ? attCode : 0x80;
  throw new BusError(`org.bluez.Error.${ERROR_NAMES.get(attCode) ?? 'Failed'}`, `0x${code.toString(16)}`);
}

/** Serves a device's characteristics through BlueZ's GATT server. */
export class Application {
  private readonly subscriptions = new Map<string, Stop | undefined>();

  /** `onAccess` gets the path of each central that reads or writes. */
  constructor(
    private readonly adapter: Adapter,
    private readonly onAccess: (central: string) => void,
  ) {}

  get hasSubscriber(): boolean {
    return this.subscriptions.size > 0;
  }

  async register(services: readonly VirtualService[]): Promise<void> {
    const { daemon, path: adapterPath } = this.adapter;
    services.forEach(({ uuid, characteristics }, index) => {
      const path = `${ROOT}/service${index}`;
      const UUID = daemon.bus.variant('s', dashedUuid(uuid));
      daemon.serve(path, { face: SERVICE, properties: { UUID, Primary: daemon.bus.variant('b', true) } });
      characteristics.forEach((each, place) => this.serve(`${path}/char${place}`, path, each));
    });
    await daemon.call(adapterPath, 'GattManager1.RegisterApplication', ['oa{sv}', ROOT, {}]);
  }

  endSubscriptions(): void {
    for (const path of this.subscriptions.keys()) this.unsubscribe(path);
  }

  private serve(path: string, service: string, characteristic: VirtualCharacteristic): void {
    const { daemon } = this.adapter;
    const { bus } = daemon;
    const offsetOf = (options: unknown): number => {
      const { device, offset } = options as Properties;
      if (device) this.onAccess(device.value as string);
      return Number(offset?.value ?? 0);
    };
    const notify = (data: Buffer): void =>
      bus.emit(path, PROPERTIES, 'PropertiesChanged', [
        'sa{sv}as',
        CHARACTERISTIC,
        { Value: bus.variant('ay', data) },
        [],
      ]);
    // The parts of a long read all come from the value that its first part got.
    let value: Buffer = Buffer.alloc(0);
    const read = async (offset: number): Promise<Buffer> => {
      if (offset === 0) value = (await characteristic.read?.()) ?? Buffer.alloc(0);
      if (offset > value.length) throw new AttRefusal(INVALID_OFFSET);
      return value.subarray(offset);
    };
    const write = async (offset: number, data: Buffer): Promise<undefined> => {
      if (offset > 0) throw new AttRefusal(INVALID_OFFSET);
      await characteristic.write?.(Buffer.from(data));
    };
    daemon.serve(path, {
      face: CHARACTERISTIC,
      properties: {
        UUID: bus.variant('s', dashedUuid(characteristic.uuid)),
        Service: bus.variant('o', service),
        Flags: bus.variant(
          'as',
          characteristic.properties.map((each) => FLAGS.get(each)),
        ),
      },
      methods: {
        ReadValue: async ([options]) => ['ay', await read(offsetOf(options)).catch(refusal)],
        WriteValue: ([data, options]) => write(offsetOf(options), data as Buffer).catch(refusal),
        StartNotify: () => {
          if (!this.subscriptions.has(path)) this.subscriptions.set(path, characteristic.subscribe?.(notify));
          return undefined;
        },
        StopNotify: () => {
          this.unsubscribe(path);
        },
        Confirm: () => undefined,
      },
    });
  }

  private unsubscribe(path: string): void {
    const stop = this.subscriptions.get(path);
    this.subscriptions.delete(path);
    stop?.();
  }
}
