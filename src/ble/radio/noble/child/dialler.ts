import { systemClock } from '../../../../base/clock';
import { sleep } from '../../../../base/waiting';
import { OPCODE, u16, wireAddress, type Commands } from '../../hci/commands';
import type { ConnectionEvent } from '../../hci/link-events';
import { NO_ADDRESS, type ControllerFeatures } from '../../hci/set-up';
import type { Peer } from '../../radio';
import type { Listening } from './listening';

// An interval of 15 to 30 ms, no latency, and a supervision time-out of 4 s. noble's 420 ms would drop a link at the
// first gap.
const TIMING = u16(12, 24, 0, 400, 0, 0);
const CANCEL_MS = 2000;

export interface DialEvents {
  /** Called in the tick of the event, ahead of the link's first packet. */
  readonly connected: (id: number, event: ConnectionEvent, stillWanted: boolean) => void;
  readonly failed: (id: number, reason: string) => void;
}

interface Call {
  readonly id: number;
  readonly peer: Peer;
  readonly cancelled: AbortController;
  readonly over: AbortController;
}

/** Has the controller connect, or stop trying. */
export class Dialler {
  private readonly calls = new Map<number, Call>();
  private current: Call | undefined;

  constructor(
    private readonly commands: Commands,
    private readonly features: ControllerFeatures,
    private readonly listening: Listening,
    private readonly events: DialEvents,
  ) {}

  /** Returns the work to do when the controller is free. */
  prepare(id: number, peer: Peer): () => Promise<void> {
    const call = { id, peer, cancelled: new AbortController(), over: new AbortController() };
    this.calls.set(id, call);
    return async () => {
      if (!call.cancelled.signal.aborted) await this.dial(call);
      this.end(call, 'the attempt was cancelled');
    };
  }

  cancel(id: number): void {
    this.calls.get(id)?.cancelled.abort();
  }

  cancelAll(): void {
    for (const id of this.calls.keys()) this.cancel(id);
  }

  receive(event: ConnectionEvent): void {
    const call = this.current;
    if (!call) return;
    const { status, central } = event;
    const { address } = event.peer;
    const cancelled = call.cancelled.signal.aborted;
    if (status !== 0) {
      // A failure need not name the device.
      const ours = cancelled || address === call.peer.address || address === NO_ADDRESS;
      if (ours) this.end(call, this.commands.describe(status));
      return;
    }
    if (!central || address !== call.peer.address) return;
    this.end(call, undefined);
    this.events.connected(call.id, event, !cancelled);
  }

  private async dial(call: Call): Promise<void> {
    const { over, cancelled } = call;
    const settled = new Promise((resolve) => {
      for (const { signal } of [over, cancelled]) signal.addEventListener('abort', resolve);
    });
    this.current = call;
    const { status } = await this.create(call.peer);
    if (status !== 0) this.end(call, this.commands.describe(status));
    await settled;
    if (over.signal.aborted) return;
    await this.commands.send(OPCODE.cancelConnect);
    await sleep(systemClock, CANCEL_MS, over.signal);
  }

  private create({ address, addressType }: Peer): Promise<{ status: number }> {
    const { commands, features, listening } = this;
    const peer = [Number(addressType === 'random'), ...wireAddress(address)];
    const own = Number(features.own.addressType === 'random');
    return features.extendedScanning
      ? commands.send(OPCODE.extendedConnect, [
          0,
          own,
          ...peer,
          ...listening.forEachPhy([...listening.timing, ...TIMING]),
        ])
      : commands.send(OPCODE.connect, [...listening.timing, 0, ...peer, own, ...TIMING]);
  }

  private end(call: Call, failure: string | undefined): void {
    if (!this.calls.delete(call.id)) return;
    if (this.current === call) this.current = undefined;
    call.over.abort();
    if (failure !== undefined) this.events.failed(call.id, failure);
  }
}
