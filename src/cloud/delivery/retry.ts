import type { Clock } from '../../base/clock';
import { Backoff, sleep } from '../../base/waiting';
import { isMuchSmaller, type FaultFinder } from './fault-finder';
import type { Pending } from './pending';

const FIRST_PAUSE_MS = 250;
const LONGEST_PAUSE_MS = 5000;
// Before a message is blamed for a hang-up, the connection has to hold for this long without it, or up to twice that.
const IDLE_MS = 500;

/** What a retry needs of its drain. */
export interface RetryHost {
  readonly clock: Clock;
  readonly faultFinder: FaultFinder;
  readonly stopped: AbortSignal;
  /** How often a connection has ended or failed to open. */
  outages(): number;
  /** Resolves once there is a connection that owes no answer, or the drain has stopped. */
  quiet(): Promise<void>;
  isWaiting(pending: Pending): boolean;
  /** Resolves once it is answered or its connection has ended. */
  attempt(pending: Pending): Promise<void>;
  reconnectNow(): void;
  /** The messages that wait in memory, oldest first. */
  waiting(): Pending[];
  /** A copy of a message that waits behind those. */
  farBehind(): Promise<Pending | undefined>;
}

/** The nearest message that may well fare better, of those that have failed least. */
function nextUnlike(suspect: Pending, others: readonly Pending[]): Pending | undefined {
  const { topic, body } = suspect.message;
  const failures = ({ failure }: Pending): number => failure?.count ?? 0;
  const fewest = Math.min(...others.map(failures));
  const least = others.filter((other) => failures(other) === fewest);
  return (
    least.find((other) => other.message.topic !== topic || isMuchSmaller(other, body.length)) ?? least[0]
  );
}

/** The first message of the topic that came into use last, as a corrected one does. */
function firstOfNewestTopic(suspect: Pending, others: readonly Pending[]): Pending | undefined {
  const seen = new Set([suspect.message.topic]);
  return others.filter(({ message: { topic } }) => !seen.has(topic) && seen.add(topic)).at(-1);
}

/** Tries one message that has failed, by itself, until it is taken, found at fault or dropped. */
export class Retry {
  private readonly backoff = new Backoff(FIRST_PAUSE_MS, LONGEST_PAUSE_MS);
  private hasNewWitness = false;

  constructor(
    private readonly suspect: Pending,
    private readonly host: RetryHost,
  ) {}

  async run(): Promise<void> {
    const { suspect, host } = this;
    while (this.isOpen()) {
      await host.quiet();
      const outages = host.outages();
      await sleep(host.clock, this.pauseMs(), host.stopped);
      if (!this.isOpen()) return;
      if (host.outages() === outages) {
        await host.attempt(suspect);
        if (this.isOpen() && host.faultFinder.needsWitness(suspect)) await this.seekWitness();
        if (this.isOpen() && host.faultFinder.hasWitness(suspect)) host.reconnectNow();
      } else if (suspect.failure?.kind === 'hang-up') {
        // The line breaks without it.
        host.faultFinder.clear(suspect);
        return;
      }
    }
  }

  private isOpen(): boolean {
    return !this.host.stopped.aborted && this.host.isWaiting(this.suspect);
  }

  private pauseMs(): number {
    const { kind, count = 0 } = this.suspect.failure ?? {};
    if (kind === 'hang-up') return count > 1 ? IDLE_MS * (1 + Math.random()) : 0;
    const isAllButProven =
      this.hasNewWitness || (kind === 'refused' && count === 1 && this.host.faultFinder.isRecent);
    this.hasNewWitness = false;
    return isAllButProven ? 0 : this.backoff.next();
  }

  /** Follows the failure at once: were the broker to recover in between, the witness would overtake for nothing. */
  private async seekWitness(): Promise<void> {
    const { suspect, host } = this;
    const others = host.waiting().filter((other) => other !== suspect);
    const near = [nextUnlike(suspect, others), firstOfNewestTopic(suspect, others)];
    for (const witness of new Set([...near, await host.farBehind()])) {
      if (!witness || !host.isWaiting(witness)) continue;
      const outages = host.outages();
      host.reconnectNow();
      await host.quiet();
      if (!this.isOpen() || host.outages() !== outages) return;
      await host.attempt(witness);
      this.hasNewWitness = host.faultFinder.hasWitness(suspect);
      if (this.hasNewWitness) return;
    }
  }
}
