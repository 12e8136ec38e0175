import type { EdgeError } from '../../../../base/errors';
import { Signal } from '../../../../base/signal';
import { isBusError, type Interfaces, type Message, type Properties } from './bus';
import type { Daemon, Objects } from './daemon';
import { DEVICE, Device } from './device';
import { adapterBlocked, adapterDown, adapterMissing, adapterUnsupported } from './faults';

export const ADAPTER = 'org.bluez.Adapter1';
export const SERVICE = 'org.bluez.GattService1';
export const CHARACTERISTIC = 'org.bluez.GattCharacteristic1';
// BlueZ drops a stranger 30 s after its last advert, so this is room for 1000 new addresses a second.
const MOST_DEVICES = 30_000;

export interface DeviceChange {
  readonly device: Device;
  readonly changed: Properties;
}

/** The adapters among BlueZ's objects, by names such as `hci0`. */
export function adaptersIn(objects: Objects): Map<string, Interfaces> {
  const adapters = Object.entries(objects).filter(([, interfaces]) => interfaces[ADAPTER]);
  return new Map(adapters.map(([path, interfaces]) => [path.slice(path.lastIndexOf('/') + 1), interfaces]));
}

/** Throws unless BlueZ has this adapter, with Low Energy. */
export function requireAdapter(objects: Objects, name: string): Interfaces {
  const adapters = adaptersIn(objects);
  const interfaces = adapters.get(name);
  if (!interfaces) throw adapterMissing(name, [...adapters.keys()]);
  if (!interfaces['org.bluez.GattManager1']) throw adapterUnsupported(name);
  return interfaces;
}

/** A copy of what BlueZ knows of one adapter's devices. The connection is closed when the adapter goes or is switched off. */
export class Adapter {
  readonly path: string;
  /** By path. */
  readonly devices = new Map<string, Device>();
  /** Services and characteristics, by path. */
  readonly attributes = new Map<string, Interfaces>();
  /** Also for a new device, with all its properties. */
  readonly deviceChanged = new Signal<DeviceChange>();
  readonly deviceRemoved = new Signal<Device>();
  /** A characteristic was notified, or read by anyone. */
  readonly valueChanged = new Signal<{ path: string; value: Buffer }>();
  /** The adapter's own, as they were at the start. */
  interfaces: Interfaces = {};
  private readonly prefix: string;

  constructor(
    readonly daemon: Daemon,
    readonly name: string,
  ) {
    this.path = `/org/bluez/${name}`;
    this.prefix = `${this.path}/`;
  }

  /** Reads what there is, follows it from then on, and switches the adapter on. */
  async open(): Promise<void> {
    const { daemon, name, path } = this;
    // Signals may overtake the handling of the list. Played again in order, they end at the present state.
    const early: Message[] = [];
    const stopKeeping = daemon.signals.listen((message) => early.push(message));
    await daemon.follow();
    const objects = await daemon.objects().finally(stopKeeping);
    this.interfaces = requireAdapter(objects, name);
    for (const [each, interfaces] of Object.entries(objects)) this.add(each, interfaces);
    for (const message of early) this.receive(message);
    daemon.signals.listen((message) => this.receive(message));

    const { Powered, PowerState } = this.interfaces[ADAPTER] ?? {};
    if (Powered?.value === true) return;
    await daemon.set(path, ADAPTER, 'Powered', 'b', true).catch((error: unknown) => {
      throw isBusError(error, 'Blocked') || PowerState?.value === 'off-blocked'
        ? adapterBlocked(name)
        : error;
    });
  }

  /** The device that is listed under an address. One with a bond goes before a stranger that has the same. */
  find(address: string): Device | undefined {
    let found: Device | undefined;
    for (const device of this.devices.values()) {
      if (device.address === address && !found?.paired) found = device;
    }
    return found;
  }

  has(device: Device): boolean {
    return this.devices.get(device.path) === device;
  }

  /** Waits for the signals that BlueZ still owes, which it sends before any reply. Never rejects. */
  async catchUp(): Promise<void> {
    await this.daemon.get(this.path, ADAPTER, 'Powered').catch(() => undefined);
  }

  /** Asks whether a device is connected. bluetoothd never signals a link whose socket it saw before the kernel's event. */
  async checkConnected(device: Device): Promise<void> {
    const signals: Properties[] = [];
    const stop = this.deviceChanged.listen((change) => {
      if (change.device === device && change.changed.Connected) signals.push(change.changed);
    });
    const value = await this.daemon.get(device.path, DEVICE, 'Connected').catch(() => false);
    stop();
    // A signal may be newer than the answer.
    if (signals.length === 0) device.update({ Connected: { value } });
  }

  /** Ends the connection, and with it all that was begun on the adapter. */
  close(cause?: EdgeError): void {
    this.daemon.bus.close(cause);
  }

  private receive({ member, path, body }: Message): void {
    if (member === 'PropertiesChanged') this.change(path, body[0] as string, body[1] as Properties);
    else if (member === 'InterfacesAdded') this.add(body[0] as string, body[1] as Interfaces);
    else if (member === 'InterfacesRemoved') this.remove(body[0] as string, body[1] as string[]);
  }

  private add(path: string, interfaces: Interfaces): void {
    if (!path.startsWith(this.prefix)) return;
    if (interfaces[SERVICE] ?? interfaces[CHARACTERISTIC]) this.attributes.set(path, interfaces);
    const changed = interfaces[DEVICE];
    if (!changed) return;
    const device = new Device(path);
    device.update(changed);
    if (this.devices.size < MOST_DEVICES) this.devices.set(path, device);
    this.deviceChanged.emit({ device, changed });
  }

  private change(path: string, face: string, changed: Properties): void {
    if (face === DEVICE) {
      const device = this.devices.get(path);
      if (!device) return;
      device.update(changed);
      this.deviceChanged.emit({ device, changed });
    } else if (face === CHARACTERISTIC && changed.Value) {
      this.valueChanged.emit({ path, value: changed.Value.value as Buffer });
    } else if (face === ADAPTER && path === this.path && changed.Powered?.value === false) {
      this.close(adapterDown(this.name));
    }
  }

  private remove(path: string, faces: readonly string[]): void {
    if (path === this.path && faces.includes(ADAPTER)) this.close(adapterMissing(this.name));
    this.attributes.delete(path);
    const device = faces.includes(DEVICE) ? this.devices.get(path) : undefined;
    if (!device) return;
    this.devices.delete(path);
    this.deviceRemoved.emit(device);
  }
}
