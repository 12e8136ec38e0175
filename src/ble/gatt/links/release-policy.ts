import type { Clock } from '../../../base/clock';
import { onAbort, waitFor, type Interrupt } from './interruptible-wait';
import type { Connection } from './connection';
import type { LeaveReason } from '../model/events';

/** On a link that others wait for, the least time that a device keeps it if it listens, or has commands to carry out. */
const LISTENING_HOLD_MS = 10_000;
const COMMAND_HOLD_MS = 2000;
/** A connected device does not advertise and uses more power, so a link is not kept for a read that is so far off. */
const FAR_OFF_MS = 30_000;
/** How long it is kept after its last use. Commands tend to come in runs, and a write without response must get out. */
const LINGER_MS = { command: 5000, step: 500 };

/** What a device needs its link for, at this moment. */
export interface Needs {
  readonly listens: boolean;
  readonly hasCommands: boolean;
  /** Exit writes or optional notifications make the link itself worth having. */
  readonly prefersLink: boolean;
  /** On the clock's `elapsed`. */
  readonly nextRoundAt: number;
}

/** Decides how long a device keeps one link. */
export class ReleasePolicy {
  private readonly startedAt: number;
  private lingerUntil: number;

  constructor(
    private readonly connection: Connection,
    private readonly clock: Clock,
  ) {
    this.startedAt = clock.elapsed();
    this.lingerUntil = this.startedAt + LINGER_MS.step;
  }

  noteUse(by: keyof typeof LINGER_MS): void {
    this.lingerUntil = Math.max(this.lingerUntil, this.clock.elapsed() + LINGER_MS[by]);
  }

  /** Waits until there is work, the link ends or an interrupt fires. Resolves with a reason if it is time to leave. */
  async waitForWork(needs: Needs, ...interrupts: readonly Interrupt[]): Promise<LeaveReason | undefined> {
    const { lease, ended } = this.connection;
    const { listens, hasCommands, prefersLink, nextRoundAt } = needs;
    const now = this.clock.elapsed();
    const isNeeded = listens || hasCommands || prefersLink || nextRoundAt - now <= FAR_OFF_MS;
    const idleAt = isNeeded ? Infinity : this.lingerUntil;
    if (now >= idleAt) return 'idle';

    lease.pin(listens);
    const keepUntil = this.startedAt + (listens ? LISTENING_HOLD_MS : hasCommands ? COMMAND_HOLD_MS : 0);
    const mayLeave = now >= keepUntil;
    let reason: LeaveReason | undefined;
    const onPreemption: Interrupt = (wake) => {
      if (mayLeave) {
        lease.offer(() => {
          reason = 'turn';
          wake();
        });
      }
      return () => lease.offer(undefined);
    };
    const wakeAt = hasCommands ? now : Math.min(nextRoundAt, idleAt, mayLeave ? Infinity : keepUntil);
    await waitFor(this.clock, wakeAt - now, onAbort(ended), onPreemption, ...interrupts);
    return reason;
  }
}
