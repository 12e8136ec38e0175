import { systemClock } from '../../../../base/clock';
import { sleep } from '../../../../base/waiting';
import { addressBytes, readAddress } from '../../../address';
import type { Peer } from '../../radio';
import { OPCODE, u16, type Commands } from './commands';
import type { ControllerFeatures } from './set-up';

// Listening for 60 ms in every 60, then a link with an interval of 15 to 30 ms, no latency, and a supervision time-out
// of 4 s. noble's 420 ms would drop a link at the first gap.
const LISTENING = u16(96, 96);
const HALF_LISTENING = u16(96, 48);
const TIMING = u16(12, 24, 0, 400, 0, 0);
const CANCEL_MS = 2000;
const NO_ADDRESS = '00:00:00:00:00:00';
const CENTRAL = 0;

export interface DialEvents {
  /** Called in the tick of the event, ahead of the link's first packet. */
  readonly connected: (id: number, event: Buffer, stillWanted: boolean) => void;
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

  receive(event: Buffer): void {
    const call = this.current;
    if (!call) return;
    const status = event.readUInt8(4);
    const address = readAddress(event, 9);
    const cancelled = call.cancelled.signal.aborted;
    if (status !== 0) {
      // A failure need not name the device.
      const ours = cancelled || address === call.peer.address || address === NO_ADDRESS;
      if (ours) this.end(call, this.commands.describe(status));
      return;
    }
    if (event[7] !== CENTRAL || address !== call.peer.address) return;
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
    const { extended, coded } = this.features;
    const peer = [addressType === 'random' ? 1 : 0, ...addressBytes(address).reverse()];
    if (!extended) return this.commands.send(OPCODE.connect, [...LISTENING, 0, ...peer, 0, ...TIMING]);
    const half = [...HALF_LISTENING, ...TIMING];
    const phys = coded ? [0x05, ...half, ...half] : [0x01, ...LISTENING, ...TIMING];
    return this.commands.send(OPCODE.extendedConnect, [0, 0, ...peer, ...phys]);
  }

  private end(call: Call, failure: string | undefined): void {
    if (!this.calls.delete(call.id)) return;
    if (this.current === call) this.current = undefined;
    call.over.abort();
    if (failure !== undefined) this.events.failed(call.id, failure);
  }
}
