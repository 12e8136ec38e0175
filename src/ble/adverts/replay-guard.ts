import { BoundedMap } from '../../base/bounded-map';
import type { Clock } from '../../base/clock';

// Only packets that a key has proven are noted, so strangers cannot push a device out.
const MOST_DEVICES = 10_000;

// A device counts from the start again after a change of battery. That is believed once its old count has been
// silent for this long, and the new one has risen over this many packets.
const SILENCE_MS = 5 * 60_000;
const RISING_PACKETS = 3;
// A button is silent most of the time, so its new count must also be close to zero.
const EARLY_COUNT = 100;

/** A packet that its key has proven. */
export interface CountedPacket {
  readonly address: string;
  readonly key: Buffer;
  readonly counter: number;
  readonly isEvent: boolean;
}

interface Count {
  readonly key: Buffer;
  readonly counter: number;
  readonly at: number;
  /** The latest run of rising counters below `counter`. */
  lower?: { readonly counter: number; readonly packets: number };
}

/** Lets each encrypted packet count once, by the counter that its sender raises. */
export class ReplayGuard {
  private readonly counts = new BoundedMap<string, Count>(MOST_DEVICES);

  constructor(private readonly clock: Pick<Clock, 'elapsed'>) {}

  /** Whether the packet is new. If so, it is not new again. */
  accepts(packet: CountedPacket): boolean {
    const { address, key, counter } = packet;
    const last = this.counts.get(address);
    if (last?.key.equals(key) && counter <= last.counter && !this.hasRestarted(last, packet)) return false;
    this.counts.set(address, { key, counter, at: this.clock.elapsed() });
    return true;
  }

  private hasRestarted(last: Count, { counter, isEvent }: CountedPacket): boolean {
    const { lower } = last;
    if (counter === last.counter || counter === lower?.counter) return false;
    const packets = lower && counter > lower.counter ? lower.packets + 1 : 1;
    last.lower = { counter, packets };
    if (isEvent && counter >= EARLY_COUNT) return false;
    return packets >= RISING_PACKETS && this.clock.elapsed() - last.at >= SILENCE_MS;
  }
}
