import type { Clock, Stop } from '../../../../base/clock';
import { EdgeError } from '../../../../base/errors';
import { Signal } from '../../../../base/signal';
import { Bus, BUS_DAEMON, OBJECT_MANAGER, PROPERTIES } from './bus';
import type { Body, Interfaces, Message, Properties } from './bus';
import { busFault, callFault, notRunning } from './faults';

const SERVICE = 'org.bluez';

export type Objects = Readonly<Record<string, Interfaces>>;

/** Takes a call's values, and gives the reply's if it has any. */
type Method = (values: unknown[]) => Body | undefined | Promise<Body | undefined>;

/** An object of ours that bluetoothd calls. */
export interface Served {
  /** Such as `org.bluez.Agent1`. */
  readonly face: string;
  readonly properties?: Properties;
  readonly methods?: Readonly<Record<string, Method>>;
}

/**
 * One run of bluetoothd, over a connection of its own. Closing it is all the tidying that scans, subscriptions, agents
 * and adverts need, as bluetoothd drops those of a client that has gone.
 */
export class Daemon {
  /** bluetoothd's own: anyone on the bus may send us one. */
  readonly signals = new Signal<Message>();
  readonly ended: Promise<EdgeError>;
  private readonly served = new Map<string, Served>();
  // Calls go to its unique name, so that none starts a service that was stopped on purpose, or reaches its successor.
  private owner = '';

  /** Rejects with an `EdgeError` that has the cure. */
  static async reach(busAddress: string, clock: Clock): Promise<Daemon> {
    const bus = await Bus.open(busAddress, clock).catch((error: unknown) => {
      throw busFault(error);
    });
    const daemon = new Daemon(bus);
    try {
      await daemon.match(`sender='${BUS_DAEMON}',member='NameOwnerChanged',arg0='${SERVICE}'`);
      daemon.owner = String(await bus.ask('GetNameOwner', ['s', SERVICE]));
      return daemon;
    } catch (error) {
      bus.close();
      throw callFault(error);
    }
  }

  private constructor(readonly bus: Bus) {
    this.ended = bus.ended.then((cause) => (cause instanceof EdgeError ? cause : notRunning()));
    bus.signals.listen((message) => {
      if (message.sender === this.owner) this.signals.emit(message);
      else if (message.sender === BUS_DAEMON && message.body[0] === SERVICE && message.body[1]) bus.close();
    });
    bus.serve((call) => {
      const method = call.sender === this.owner ? this.methodFor(call) : undefined;
      return method && (() => method(call.body));
    });
  }

  /** Asks for its signals. */
  async follow(): Promise<void> {
    await this.match(`sender='${SERVICE}'`);
  }

  /** `method` is BlueZ's, such as `Device1.Connect`. */
  call(path: string, method: string, body?: Body, ms?: number): Promise<unknown> {
    return this.bus.call(this.owner, path, `${SERVICE}.${method}`, body, ms);
  }

  async get(path: string, face: string, name: string): Promise<unknown> {
    const variant = await this.bus.call(this.owner, path, `${PROPERTIES}.Get`, ['ss', face, name]);
    return (variant as Properties[string])?.value;
  }

  async set(path: string, face: string, name: string, signature: string, value: unknown): Promise<void> {
    const variant = this.bus.variant(signature, value);
    await this.bus.call(this.owner, path, `${PROPERTIES}.Set`, ['ssv', face, name, variant]);
  }

  async objects(): Promise<Objects> {
    return (await this.bus.call(this.owner, '/', `${OBJECT_MANAGER}.GetManagedObjects`)) as Objects;
  }

  serve(path: string, object: Served): Stop {
    this.served.set(path, object);
    return () => void this.served.delete(path);
  }

  private match(rule: string): Promise<unknown> {
    return this.bus.ask('AddMatch', ['s', `type='signal',${rule}`]);
  }

  private methodFor({ path, interface: face, member }: Message): Method | undefined {
    if (face === OBJECT_MANAGER) {
      const below = [...this.served].filter(([other]) => other.startsWith(`${path}/`));
      const objects = below.map(([other, each]) => [other, { [each.face]: each.properties ?? {} }] as const);
      return () => ['a{oa{sa{sv}}}', Object.fromEntries(objects)];
    }
    const { properties = {}, methods = {} } = this.served.get(path) ?? {};
    if (face === PROPERTIES && member === 'GetAll') return () => ['a{sv}', properties];
    return Object.hasOwn(methods, member) ? methods[member] : undefined;
  }
}
