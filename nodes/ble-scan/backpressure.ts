import type { NodeAPI } from 'node-red';
import { BoundedMap } from '../../src/base/bounded-map';
import type { Clock, Stop } from '../../src/base/clock';
import type { Radio } from '../../src/ble/radio/radio';
import type { Message } from '../shared/context';

const FIRST_ALLOWANCE = 256;
const GROWTH = 8;
const STALL_MS = 3000;
const MOST_FOLLOWED = 50_000;

/** What Node-RED tells its hooks of a node. One whose input handler takes no `done` never reports completion. */
interface Receiver {
  readonly id: string;
  readonly node: { readonly _expectedDoneCount?: number };
}

/** The messages that one node has taken and not finished with. */
interface Load {
  readonly messages: WeakSet<object>;
  count: number;
  allowance: number;
}

/** Follows messages through the flow, and tells while any node on their way has too many unfinished. */
export class Backpressure {
  private readonly followed = new BoundedMap<unknown, true>(MOST_FOLLOWED);
  private readonly loads = new Map<string, Load>();
  private readonly label: string;
  private wait: { readonly load: Load; readonly resolve: () => void; cancel: Stop } | undefined;

  constructor(
    private readonly red: NodeAPI,
    private readonly clock: Clock,
  ) {
    this.label = `edge-${red.util.generateId()}`;
    red.hooks.add(`onReceive.${this.label}`, (event: { msg: Message; destination: Receiver }) =>
      this.received(event.msg, event.destination),
    );
    red.hooks.add(`onComplete.${this.label}`, (event: { msg: Message; node: Receiver }) =>
      this.completed(event.msg, event.node),
    );
  }

  /** Call it before the message is sent. Copies of it keep its id. */
  follow(message: Message): void {
    this.followed.set((message._msgid = this.red.util.generateId()), true);
  }

  busy(): Promise<void> | undefined {
    const load = [...this.loads.values()].find(({ count, allowance }) => count >= allowance);
    if (!load) return undefined;
    this.release();
    return new Promise((resolve) => (this.wait = { load, resolve, cancel: this.raiseAllowanceLater(load) }));
  }

  stop(): void {
    this.red.hooks.remove(`*.${this.label}`);
    this.loads.clear();
    this.release();
  }

  private received(message: Message | undefined, { id, node }: Receiver): void {
    if (!message || !node._expectedDoneCount || !this.followed.has(message._msgid)) return;
    let load = this.loads.get(id);
    if (!load) this.loads.set(id, (load = { messages: new WeakSet(), count: 0, allowance: FIRST_ALLOWANCE }));
    if (!load.messages.has(message)) load.count += 1;
    load.messages.add(message);
  }

  private completed(message: Message, { id }: Receiver): void {
    const load = this.loads.get(id);
    if (!load?.messages.delete(message)) return;
    load.count -= 1;
    if (this.wait?.load !== load) return;
    this.wait.cancel();
    if (load.count < load.allowance) this.release();
    else this.wait.cancel = this.raiseAllowanceLater(load);
  }

  /** A node that finishes nothing may be waiting for more, as a join does. */
  private raiseAllowanceLater(load: Load): Stop {
    return this.clock.after(STALL_MS, () => {
      load.allowance *= GROWTH;
      this.release();
    });
  }

  private release(): void {
    this.wait?.cancel();
    this.wait?.resolve();
    this.wait = undefined;
  }
}

/** Only for a radio that can wait. Node-RED's test helper, in which users try their flows, has no hooks. */
export function backpressureFor(radio: Radio, red: NodeAPI, clock: Clock): Backpressure | undefined {
  const isPossible = radio.capabilities.backpressure && (red as Partial<NodeAPI>).hooks;
  return isPossible ? new Backpressure(red, clock) : undefined;
}
