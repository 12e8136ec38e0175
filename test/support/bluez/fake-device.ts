// One device as the fake bluetoothd shows it: its adverts, its link, its bond and its characteristics.
import { parseAdvertData } from '../../../src/ble/adverts/advert-data';
import { BusError } from '../../../src/ble/radio/bluez/bus/bus';
import { FLAGS } from '../../../src/ble/radio/bluez/links/services';
import { AttRefusal, type VirtualDevice } from '../../../src/ble/radio/virtual-device';
import type { FakeBluetoothd } from './fake-bluetoothd';

export interface Security {
  /** Without it, the device pairs by Just Works. */
  passkey?: number;
  /** How a demand shows. BlueZ ends the link when it has tried to pair by itself, and otherwise passes the refusal on. */
  demand?: 'drop' | 'refuse';
  /** The address that pairing reveals. */
  identity?: string;
  /** The device's half. */
  bonded?: boolean;
}

const DEVICE = 'org.bluez.Device1';
const CHARACTERISTIC = 'org.bluez.GattCharacteristic1';
const WORDED = {
  0x02: ['NotPermitted', 'Read not permitted'],
  0x03: ['NotPermitted', 'Write not permitted'],
  0x05: ['NotPermitted', 'Not paired'],
  0x08: ['NotAuthorized', 'Operation Not Authorized'],
  0x0f: ['NotPermitted', 'Not paired'],
};

export const failure = (name: string, text = name) => new BusError(`org.bluez.Error.${name}`, text);
const attFailure = (code: number) =>
  failure(
    ...((WORDED[code] ?? [
      'Failed',
      `Operation failed with ATT error: 0x${code.toString(16).padStart(2, '0')}`,
    ]) as [string, string]),
  );
const hex4 = (value: number) => value.toString(16).padStart(4, '0');
const longUuid = (uuid: string) =>
  (uuid.length === 32 ? uuid : `${uuid.padStart(8, '0')}00001000800000805f9b34fb`).replace(
    /^(.{8})(.{4})(.{4})(.{4})/,
    '$1-$2-$3-$4-',
  );

export class FakeDevice {
  path = '';
  inRange = true;
  connected = false;
  /** BlueZ's half. */
  paired = false;
  /** It has been dialled, and so is on BlueZ's disk. */
  stored = false;
  alias = '';
  pairings = 0;
  /** bluetoothd does not, when it sees a link's socket before the kernel's event. */
  signalsLink = true;
  private endLink: (() => void)[] = [];
  private heard = '';
  private cancelDial: (() => void) | undefined;

  constructor(
    private readonly bluez: FakeBluetoothd,
    readonly device: VirtualDevice,
    readonly security: Security = {},
  ) {}

  get isListed() {
    return this.bluez.objects.has(this.path);
  }

  /** Puts it among BlueZ's objects, as a first advert does, or a start of bluetoothd for a stored one. */
  list(more = {}) {
    const { v } = this.bluez;
    const { address, addressType, data } = this.device.advert();
    const identity = this.paired ? this.security.identity : undefined;
    const Address = (identity ?? address).toUpperCase();
    const { localName, serviceUuids } = parseAdvertData(data);
    this.path = `${this.bluez.adapterPath}/dev_${Address.replaceAll(':', '_')}`;
    const properties = {
      Address: v('s', Address),
      AddressType: v('s', identity ? 'public' : addressType),
      Alias: v('s', this.alias || localName || Address.replaceAll(':', '-')),
      ...(localName && { Name: v('s', localName) }),
      UUIDs: v('as', serviceUuids.map(longUuid)),
      Paired: v('b', this.paired),
      Connected: v('b', false),
      ServicesResolved: v('b', false),
      ...more,
    };
    this.bluez.add(this.path, DEVICE, properties, {
      Connect: () => this.connect(),
      Disconnect: () => this.drop(),
      Pair: (_, sender) => this.pair(sender),
      Set: ([, , alias]) => this.change({ Alias: v('s', (this.alias = alias.value)) }),
    });
  }

  /** A discovery gets all that was sent. A monitor gets only changes, and no scan response. */
  advertise(isDiscovery: boolean) {
    const { v } = this.bluez;
    const { data, scanResponse, rssi } = this.device.advert();
    const whole = isDiscovery && scanResponse ? Buffer.concat([data, scanResponse]) : data;
    const { localName, manufacturerData, serviceData } = parseAdvertData(whole);
    const dictionary = (type: string, entries) => entries.length > 0 && v(type, Object.fromEntries(entries));
    const fields = Object.entries({
      RSSI: v('n', rssi),
      Name: localName && v('s', localName),
      ManufacturerData: dictionary(
        'a{qv}',
        manufacturerData.map((each) => [each.companyId, v('ay', each.data)]),
      ),
      ServiceData: dictionary(
        'a{sv}',
        serviceData.map((each) => [longUuid(each.uuid), v('ay', each.data)]),
      ),
    }).filter(([, value]) => value);
    if (!this.isListed) this.list(Object.fromEntries(fields));
    else if (isDiscovery || this.heard !== whole.toString('hex')) this.change(Object.fromEntries(fields));
    this.heard = whole.toString('hex');
  }

  async connect() {
    this.stored = true;
    if (this.connected) return;
    if (!this.inRange || !this.device.services) {
      await new Promise(
        (_, reject) => (this.cancelDial = () => reject(failure('Failed', 'br-connection-canceled'))),
      );
    }
    this.connected = true;
    const Connected = this.bluez.v('b', true);
    if (this.signalsLink) this.change({ Connected });
    else this.bluez.objects.get(this.path)!.faces[DEVICE].Connected = Connected;
    this.endLink.push(this.device.connected?.(() => this.drop()) ?? (() => {}));
    setImmediate(() => {
      if (this.paired && !this.security.bonded) this.drop();
      if (!this.connected) return;
      this.listServices();
      this.change({ ServicesResolved: this.bluez.v('b', true) });
    });
  }

  drop() {
    this.cancelDial?.();
    if (!this.connected) return;
    this.connected = false;
    for (const end of this.endLink.splice(0)) end();
    // After the replies to what was cut off, as bluetoothd does.
    return new Promise<void>((resolve) =>
      setImmediate(() => {
        this.change({
          Connected: this.bluez.v('b', this.connected),
          ServicesResolved: this.bluez.v('b', false),
        });
        resolve();
      }),
    );
  }

  async remove() {
    await this.drop();
    this.paired = this.stored = false;
    this.alias = '';
    // After the reply, as bluetoothd does.
    setImmediate(() => this.bluez.remove(this.path));
  }

  private change(properties: object) {
    this.bluez.change(this.path, properties);
  }

  private async pair(sender: string) {
    if (this.paired) throw failure('AlreadyExists');
    const { v } = this.bluez;
    const { passkey, identity } = this.security;
    await this.connect();
    if (passkey !== undefined) {
      const hasKeyboard = this.bluez.agents.get(sender)?.capability === 'KeyboardOnly';
      const typed =
        hasKeyboard && (await this.bluez.askAgent(sender, 'RequestPasskey', this.path).catch(() => -1));
      if (typed !== passkey) {
        await this.drop();
        throw failure('AuthenticationFailed', 'Authentication Failed');
      }
    }
    this.pairings++;
    this.paired = this.security.bonded = true;
    this.change({
      Paired: v('b', true),
      ...(identity && { Address: v('s', identity.toUpperCase()), AddressType: v('s', 'public') }),
    });
  }

  private operate(work: () => unknown) {
    return new Promise((resolve, reject) => {
      if (!this.connected) throw failure('Failed', 'Not connected');
      this.endLink.push(() => reject(attFailure(0x0e)));
      const demand = !this.paired && this.security.demand;
      if (demand === 'drop') return void this.drop();
      if (demand === 'refuse') throw attFailure(0x05);
      (async () => work())().then(resolve, (error: AttRefusal) => reject(attFailure(error.attCode)));
    });
  }

  private listServices() {
    const { bluez } = this;
    const { v } = bluez;
    let handle = 8;
    for (const { uuid, characteristics } of this.device.services!) {
      const service = `${this.path}/service${hex4(++handle)}`;
      bluez.add(service, 'org.bluez.GattService1', { UUID: v('s', longUuid(uuid)) });
      for (const each of characteristics) {
        const path = `${service}/char${hex4((handle += 2))}`;
        const signal = (value: Buffer) => bluez.change(path, { Value: v('ay', value) });
        let unsubscribe: (() => void) | undefined;
        const stopNotify = () => void (unsubscribe?.(), (unsubscribe = undefined));
        this.endLink.push(stopNotify);
        const properties = {
          UUID: v('s', longUuid(each.uuid)),
          Flags: v(
            'as',
            each.properties.map((property) => FLAGS.get(property)),
          ),
          MTU: v('q', 185),
        };
        bluez.add(path, CHARACTERISTIC, properties, {
          ReadValue: () =>
            this.operate(async () => {
              if (!each.read) throw new AttRefusal(0x02);
              const value = await each.read();
              signal(value);
              return ['ay', value];
            }),
          WriteValue: ([data]) =>
            this.operate(async () => {
              if (!each.write) throw new AttRefusal(0x03);
              await each.write(Buffer.from(data));
            }),
          StartNotify: () => this.operate(() => void (unsubscribe ??= each.subscribe!(signal))),
          StopNotify: stopNotify,
        });
      }
    }
  }
}
