import { BoundedMap } from '../../../base/bounded-map';
import type { Clock } from '../../../base/clock';
import { EdgeError } from '../../../base/errors';
import type { AddressType, AdvertReport, Peer } from '../../radio/radio';

const MAX_REMEMBERED = 4096;
// Adverts are at most 10.24 s apart, and some are missed.
const RECENT_MS = 30_000;

/** Which devices can be connected to now. Dialling one that is absent would hold up the rest for a whole deadline. */
export class ConnectableDevices {
  private readonly recent = new BoundedMap<string, { addressType: AddressType; at: number }>(MAX_REMEMBERED);
  private readonly waiting = new Map<string, Set<(peer: Peer) => void>>();

  constructor(private readonly clock: Clock) {}

  /** Sees every advert, so it does no more than two look-ups for each. */
  hear(reports: readonly AdvertReport[]): void {
    const at = this.clock.elapsed();
    // Where the radio does not tell, only an attempt can.
    for (const report of reports) if (report.connectable !== false) this.note(report, at);
  }

  note({ address, addressType }: Peer, at = this.clock.elapsed()): void {
    const entry = this.recent.get(address);
    if (entry) {
      entry.at = at;
      entry.addressType = addressType;
    } else this.recent.set(address, { addressType, at });
    const waiters = this.waiting.get(address);
    if (waiters) for (const wake of waiters) wake({ address, addressType });
  }

  forget(address: string): void {
    this.recent.delete(address);
  }

  recall(address: string): Peer | undefined {
    const entry = this.recent.get(address);
    if (!entry || this.clock.elapsed() - entry.at > RECENT_MS) return undefined;
    return { address, addressType: entry.addressType };
  }

  /** Resolves once the device has been heard of late. Rejects only when `signal` aborts. */
  find(address: string, signal: AbortSignal): Promise<Peer> {
    const cancelled = (): Error => new EdgeError('CANCELLED', `The search for ${address} was cancelled.`);
    if (signal.aborted) return Promise.reject(cancelled());
    const known = this.recall(address);
    if (known) return Promise.resolve(known);
    return new Promise((resolve, reject) => {
      const waiters = this.waiting.get(address) ?? new Set();
      const wake = (peer?: Peer): void => {
        signal.removeEventListener('abort', abort);
        waiters.delete(wake);
        if (waiters.size === 0) this.waiting.delete(address);
        if (peer) resolve(peer);
        else reject(cancelled());
      };
      const abort = (): void => wake();
      signal.addEventListener('abort', abort);
      this.waiting.set(address, waiters.add(wake));
    });
  }
}
