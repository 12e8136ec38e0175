import type { Clock, Stop } from '../../base/clock';
import { EdgeError } from '../../base/errors';
import { Signal } from '../../base/signal';
import type { PermitJoin } from '../model/api-types';
import { eventEntry, type AuditDraft } from '../store/audit';

export const LONGEST_JOIN_SECONDS = 3600;

export function parseJoinSeconds(given: unknown): number {
  const seconds = typeof given === 'string' && given.trim() !== '' ? Number(given) : given;
  if (typeof seconds === 'number' && seconds >= 0 && seconds <= LONGEST_JOIN_SECONDS) return seconds;
  const message = `Give seconds as a number up to ${LONGEST_JOIN_SECONDS} to permit joining, or 0 to end it.`;
  throw new EdgeError('INVALID_SECONDS', message);
}

/** The time in which devices that are heard are approved. It is never stored, so a restart ends it. */
export class JoinWindow {
  readonly changed = new Signal<{ readonly by: string }>();
  private closesAt: number | undefined;
  private cancelTimer: Stop | undefined;
  private requests = 0;

  /** `record` resolves when the entry is in the audit trail. */
  constructor(
    private readonly clock: Clock,
    private readonly record: (entry: AuditDraft) => Promise<void>,
  ) {}

  get isOpen(): boolean {
    return this.closesAt !== undefined;
  }

  /** Worked out anew each time, as the wall clock may have been set since. */
  get state(): PermitJoin | null {
    if (this.closesAt === undefined) return null;
    return { until: Math.round(this.clock.now() + this.closesAt - this.clock.elapsed()) };
  }

  /** Opens only once that is on record, but closes at once, whatever the disk does. */
  async permit(seconds: number, by: string): Promise<void> {
    if (seconds === 0) return this.close(by);
    const request = ++this.requests;
    await this.record(eventEntry('join-opened', by, this.clock.now(), `${seconds} s`));
    if (request !== this.requests) return;
    this.cancelTimer?.();
    this.cancelTimer = this.clock.after(seconds * 1000, () => void this.shut('timer'));
    this.closesAt = this.clock.elapsed() + seconds * 1000;
    this.changed.emit({ by });
  }

  /** Also overtakes an opening that still waits for the disk. */
  close(by: string, note?: string): Promise<void> {
    this.requests += 1;
    return this.shut(by, note);
  }

  private async shut(by: string, note?: string): Promise<void> {
    if (!this.isOpen) return;
    this.cancelTimer?.();
    this.closesAt = undefined;
    this.changed.emit({ by });
    // The opening's entry tells when it would have ended, so this one can be spared on a full disk.
    await this.record(eventEntry('join-closed', by, this.clock.now(), note)).catch(() => undefined);
  }
}
