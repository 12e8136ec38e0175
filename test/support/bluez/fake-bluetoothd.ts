// Stands in for bluetoothd on a private bus. It proves only our side: the kernel tests run the real one.
import { onTestFinished } from 'vitest';
import { systemClock } from '../../../src/base/clock';
import { Bus, OBJECT_MANAGER, PROPERTIES } from '../../../src/ble/radio/bluez/bus/bus';
import type { VirtualDevice } from '../../../src/ble/radio/virtual-device';
import { failure, FakeDevice, type Security } from './fake-device';
import { openBus } from './private-bus';

type Methods = Record<string, (values: any[], sender: string) => any>;

export class FakeBluetoothd {
  readonly adapterPath = '/org/bluez/hci0';
  readonly objects = new Map<string, { faces: Record<string, any>; methods: Methods }>();
  readonly devices: FakeDevice[] = [];
  /** Each of these is by the client's name. */
  readonly discoveries = new Map<string, true>();
  readonly monitors = new Map<string, string>();
  readonly agents = new Map<string, { path: string; capability: string }>();
  readonly applications = new Map<string, any>();
  readonly adverts = new Map<string, any>();
  /** The member of every call. */
  readonly calls: string[] = [];
  plugged = true;
  blocked = false;
  /** With `Experimental = true`, it offers monitors. */
  experimental = false;
  bus!: Bus;
  private timers: NodeJS.Timeout[] = [];

  constructor(private readonly address: string) {}

  v = (signature: string, value: unknown) => this.bus.variant(signature, value);

  async start() {
    const bus = (this.bus = await Bus.open(this.address, systemClock));
    bus.serve((call) => () => this.answer(call));
    bus.signals.listen(({ member, body: [name, , owner] }) => {
      if (member === 'NameOwnerChanged' && !owner)
        for (const map of this.byClient) map.delete(name as string);
    });
    this.add(
      '/org/bluez',
      'org.bluez.AgentManager1',
      {},
      {
        RegisterAgent: ([path, capability], sender) => void this.agents.set(sender, { path, capability }),
        UnregisterAgent: (_, sender) => void this.agents.delete(sender),
      },
    );
    if (this.plugged) this.plug();
    await bus.ask('AddMatch', ['s', "member='NameOwnerChanged'"]);
    await bus.ask('RequestName', ['su', 'org.bluez', 0]);
  }

  /** What is on its disk stays: the devices that were dialled, with their aliases and bonds. */
  stop() {
    this.bus.close();
    this.clear('/');
  }

  plug() {
    const { adapterPath: path, v } = this;
    const objectsOf = (sender: string, root: string) =>
      this.bus.call(sender, root, `${OBJECT_MANAGER}.GetManagedObjects`);
    const others = ['GattManager1', ...(this.experimental ? ['AdvertisementMonitorManager1'] : [])];
    const methods: Methods = {
      Set: ([, , Powered]) => {
        if (this.blocked) throw failure('Blocked', 'Blocked through rfkill');
        this.change(path, { Powered });
      },
      SetDiscoveryFilter() {},
      StartDiscovery: (_, sender) => {
        if (this.discoveries.has(sender)) throw failure('InProgress');
        this.discoveries.set(sender, true);
      },
      StopDiscovery: (_, sender) => void this.discoveries.delete(sender),
      RemoveDevice: ([device]) => this.devices.find((each) => each.path === device)?.remove(),
      RegisterMonitor: async ([root], sender) =>
        void this.monitors.set(sender, Object.keys((await objectsOf(sender, root))!)[0]),
      UnregisterMonitor: (_, sender) => void this.monitors.delete(sender),
      RegisterApplication: async ([root], sender) =>
        void this.applications.set(sender, await objectsOf(sender, root)),
      RegisterAdvertisement: async ([advert], sender) =>
        void this.adverts.set(
          sender,
          await this.bus.call(sender, advert, `${PROPERTIES}.GetAll`, ['s', 'org.bluez.LEAdvertisement1']),
        ),
      UnregisterAdvertisement: (_, sender) => void this.adverts.delete(sender),
    };
    this.plugged = true;
    this.add(path, 'org.bluez.Adapter1', { Powered: v('b', false) }, methods, others);
    for (const device of this.devices) this.putOnAir(device);
  }

  unplug() {
    this.plugged = false;
    this.clear(this.adapterPath);
  }

  block() {
    this.blocked = true;
    this.change(this.adapterPath, { Powered: this.v('b', false) });
  }

  addDevice(device: VirtualDevice, security?: Security) {
    const fake = new FakeDevice(this, device, security);
    this.devices.push(fake);
    this.putOnAir(fake);
    return fake;
  }

  askAgent(client: string, member: string, device: string) {
    return this.bus.call(client, this.agents.get(client)!.path, `org.bluez.Agent1.${member}`, ['o', device]);
  }

  add(path: string, face: string, properties: object, methods: Methods = {}, others: string[] = []) {
    const faces = {
      [face]: properties,
      ...Object.fromEntries(others.map((name) => [`org.bluez.${name}`, {}])),
    };
    this.objects.set(path, { faces, methods });
    this.bus.emit('/', OBJECT_MANAGER, 'InterfacesAdded', ['oa{sa{sv}}', path, faces]);
  }

  change(path: string, properties: object) {
    const [face, known] = Object.entries(this.objects.get(path)?.faces ?? {})[0] ?? [];
    if (!face) return;
    Object.assign(known, properties);
    this.bus.emit(path, PROPERTIES, 'PropertiesChanged', ['sa{sv}as', face, properties, []]);
  }

  /** With everything below it. */
  remove(root: string) {
    for (const [path, { faces }] of [...this.objects].filter(([each]) => each.startsWith(root)).reverse()) {
      this.objects.delete(path);
      this.bus.emit('/', OBJECT_MANAGER, 'InterfacesRemoved', ['oas', path, Object.keys(faces)]);
    }
  }

  private get byClient() {
    return [this.discoveries, this.monitors, this.agents, this.applications, this.adverts];
  }

  private clear(root: string) {
    for (const timer of this.timers.splice(0)) clearInterval(timer);
    for (const device of this.devices) void device.drop();
    for (const map of this.byClient) map.clear();
    this.remove(root);
  }

  private putOnAir(fake: FakeDevice) {
    if (fake.stored) fake.list();
    const advertise = () => {
      if (!fake.inRange || fake.connected || this.discoveries.size + this.monitors.size === 0) return;
      fake.advertise(this.discoveries.size > 0);
      for (const [client, path] of this.monitors) {
        this.bus
          .call(client, path, 'org.bluez.AdvertisementMonitor1.DeviceFound', ['o', fake.path])
          .catch(() => {});
      }
    };
    this.timers.push(setInterval(advertise, fake.device.advertIntervalMs));
  }

  private answer({ path, member, body, sender }) {
    this.calls.push(member);
    if (member === 'GetManagedObjects') {
      return [
        'a{oa{sa{sv}}}',
        Object.fromEntries([...this.objects].map(([each, { faces }]) => [each, faces])),
      ];
    }
    const object = this.objects.get(path);
    if (!object) throw failure('UnknownObject');
    return member === 'Get' ? ['v', object.faces[body[0]][body[1]]] : object.methods[member](body, sender);
  }
}

/** A bus with the fake on it. Outside a test, the caller must `close()` it. */
export async function openBluez(settings: Partial<FakeBluetoothd> = {}, rules = '') {
  const bus = await openBus(rules);
  const bluez = Object.assign(new FakeBluetoothd(bus.address), settings);
  await bluez.start();
  const close = async () => {
    bluez.stop();
    await bus.close();
  };
  return { bus, bluez, close };
}

export async function startBluez(...options: Parameters<typeof openBluez>) {
  const system = await openBluez(...options);
  onTestFinished(system.close);
  return system;
}
