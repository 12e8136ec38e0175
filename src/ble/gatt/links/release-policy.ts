import type { Clock } from '../../../base/clock';
import { onAbort, waitFor, type Interrupt } from './interruptible-wait';
import type { Connection } from './connection';
import type { LeaveReason } from '../model/events';

/** On a link that others wait for, the least turn of a device that listens, and of one with commands to carry out. */
const LISTENING_TURN_MS = 10_000;
const COMMAND_TURN_MS = 2000;
/** A connected device does not advertise and uses more power, so a link is not kept for a read that is so far off. */
const FAR_OFF_MS = 30_000;
/** It is kept this long after its last use, as commands tend to come in runs. */
const LINGER_MS = 5000;

/** What a device needs its link for, at this moment. */
export interface Needs {
  readonly listens: boolean;
  readonly hasCommands: boolean;
  /** Writes or optional notifications make the link itself worth having. */
  readonly likesLink: boolean;
  /** On the clock's `elapsed`. */
  readonly nextRoundAt: number;
}

/** Decides how long a device keeps one link. */
export class ReleasePolicy {
  private readonly startedAt: number;
  private usedAt: number;

  constructor(
    private readonly connection: Connection,
    private readonly clock: Clock,
  ) {
    this.startedAt = this.usedAt = clock.elapsed();
  }

  noteUse(): void {
    this.usedAt = this.clock.elapsed();
  }

  /** Waits until there is work, the link ends or an alarm rings. Resolves with a reason if it is time to leave. */
  async rest(needs: Needs, ...alarms: readonly Interrupt[]): Promise<LeaveReason | undefined> {
    const { lease, ended } = this.connection;
    const { listens, hasCommands, likesLink, nextRoundAt } = needs;
    const now = this.clock.elapsed();
    const isNeeded = listens || hasCommands || likesLink || nextRoundAt - now <= FAR_OFF_MS;
    const idleAt = isNeeded ? Infinity : this.usedAt + LINGER_MS;
    if (now >= idleAt) return 'idle';

    lease.pin(listens);
    const keepUntil = this.startedAt + (listens ? LISTENING_TURN_MS : hasCommands ? COMMAND_TURN_MS : 0);
    const mayLeave = now >= keepUntil;
    let reason: LeaveReason | undefined;
    const onDismissal: Interrupt = (ring) => {
      if (mayLeave) {
        lease.offer(() => {
          reason = 'turn';
          ring();
        });
      }
      return () => lease.offer(undefined);
    };
    const wakeAt = hasCommands ? now : Math.min(nextRoundAt, idleAt, mayLeave ? Infinity : keepUntil);
    await waitFor(this.clock, wakeAt - now, onAbort(ended), onDismissal, ...alarms);
    return reason;
  }
}
