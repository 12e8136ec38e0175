import type { Clock, Stop } from '../../../base/clock';
import { codeOf, EdgeError, toEdgeError } from '../../../base/errors';
import type { ServiceSummary } from '../../../devices/model/device';
import type { Decision, Directory } from '../../../devices/model/directory';
import { connectFailed, notHeard } from '../../radio/link-errors';
import { cannotPair, type Pairing } from '../../radio/pairing';
import type { Scheduler } from './scheduler';

/** A person is waiting for the answer. */
const HEARD_MS = 25_000;
const PAIRED_MS = 75_000;

/** What pairing needs of the part that reads devices. */
export interface Reader {
  /** Whether the device is approved, and this gateway's to read. */
  mayServe(id: string): boolean;
  /** Runs `work` once the device's link has ended, and keeps it from a new one meanwhile. */
  betweenLinks(id: string, work: () => Promise<void>): Promise<void>;
  noteServices(id: string, services: readonly ServiceSummary[]): void;
}

/** Gives the radio leave to pair with approved devices alone, and keeps their bonds in step with the device list. */
export class Pairings {
  private readonly attempts = new Map<string, AbortController>();
  private readonly running = new Set<Promise<void>>();

  constructor(
    private readonly scheduler: Scheduler,
    private readonly directory: Directory,
    private readonly clock: Clock,
    private readonly reader: Reader,
  ) {}

  start(): Stop[] {
    return [
      this.scheduler.allowPairing((id) => this.pairingFor(id)),
      this.directory.decided.listen((decision) => this.follow(decision)),
      this.directory.servePairings((id) => this.pairAgain(id)),
    ];
  }

  async stop(): Promise<void> {
    for (const id of this.attempts.keys()) this.cancel(id);
    await Promise.allSettled(this.running);
  }

  private pairingFor(id: string): Pairing | undefined {
    if (!this.reader.mayServe(id)) return undefined;
    const passkey = this.directory.passkeyOf(id);
    return { passkey: passkey === undefined ? undefined : Number(passkey), now: this.attempts.has(id) };
  }

  private follow({ id, before, after, edited }: Decision): void {
    const { scheduler, reader } = this;
    if (!reader.mayServe(id)) {
      this.cancel(id);
      const isStranger = before?.status === 'pending' && before.services === null;
      if (after || isStranger || !scheduler.radio.unpair) return;
      // The exit writes need the bond. By then the device may be back, by an undo, or be approved in another list.
      const unpair = async (): Promise<void> => {
        if (!scheduler.pairingFor(id)) await scheduler.radio.unpair?.(id);
      };
      this.track(reader.betweenLinks(id, unpair)).catch(() => undefined);
    } else if (scheduler.radio.capabilities.pairing && this.directory.passkeyOf(id) !== undefined) {
      const isRetyped = before?.status === 'approved' && edited.includes('passkey');
      // A plan's first link pairs by itself, and tells if that fails.
      const isApproval = before?.status !== 'approved' && !after?.plan;
      if (isRetyped || isApproval) this.pair(id, isRetyped).catch(() => undefined);
    }
  }

  private async pairAgain(id: string): Promise<void> {
    if (!this.reader.mayServe(id)) {
      const message = `${id} is not an approved device that this gateway reads, so it is not paired with. Approve it, or ask the gateway that reads it.`;
      throw new EdgeError('CANNOT_PAIR', message);
    }
    if (!this.scheduler.isReady) throw connectFailed(id, 'the radio is off', 'See its status and the log');
    if (!this.scheduler.radio.capabilities.pairing) throw cannotPair(id);
    await this.pair(id, true);
  }

  private async pair(id: string, anew: boolean): Promise<void> {
    const { directory } = this;
    this.cancel(id);
    const attempt = new AbortController();
    this.attempts.set(id, attempt);
    // A device with a plan has its problem shown by that.
    const show = (problem: string | null): void => {
      if (!directory.get(id)?.plan) directory.annotate(id, { problem });
    };
    show(null);
    try {
      await this.track(this.reader.betweenLinks(id, () => this.connect(id, anew, attempt)));
    } catch (error) {
      attempt.signal.throwIfAborted();
      if (codeOf(error) === 'PAIRING_FAILED') show(toEdgeError(error).status);
      throw error;
    }
  }

  private async connect(id: string, anew: boolean, attempt: AbortController): Promise<void> {
    const { scheduler, clock } = this;
    const { signal } = attempt;
    const stopWaiting = clock.after(HEARD_MS, () => attempt.abort(notHeard(id)));
    const stopTrying = clock.after(PAIRED_MS, () =>
      attempt.abort(connectFailed(id, 'pairing took too long', 'Try again')),
    );
    try {
      // The bond stays until the device is there to make a new one.
      const peer = await scheduler.find(id, signal).finally(stopWaiting);
      if (anew) await scheduler.radio.unpair?.(id, true);
      this.reader.noteServices(id, await scheduler.withConnection(peer, signal, ({ summary }) => summary));
    } finally {
      stopTrying();
      if (this.attempts.get(id) === attempt) this.attempts.delete(id);
    }
  }

  private cancel(id: string): void {
    const message = `A decision or a deploy ended the pairing with ${id}. Try again.`;
    this.attempts.get(id)?.abort(new EdgeError('CANCELLED', message));
  }

  private track(work: Promise<void>): Promise<void> {
    this.running.add(work);
    return work.finally(() => this.running.delete(work));
  }
}
