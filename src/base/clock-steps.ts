// A Pi has no battery for its clock. It boots at the time of its last shutdown, and jumps when it reaches a time server.
import { uptime } from 'node:os';
import type { Clock, Stop } from './clock';

/** A smaller difference is no step: it is left to add up. */
const LEAST_STEP_MS = 2000;
const CHECK_EVERY_MS = 1000;

export interface ClockStep {
  /** What to add to a time taken before the step. Negative if the clock was set back. */
  readonly byMs: number;
  /** When the watch began, by the clock as it was before the step. */
  readonly from: number;
  /** When the step was noticed, by the clock as it was before the step. */
  readonly until: number;
}

/** Corrects a time that the clock gave during the watch and before `step`. Any other is from elsewhere, and stays. */
export function corrected(time: number, { byMs, from, until }: ClockStep): number {
  return time >= from && time <= until ? time + byMs : time;
}

/** Grows while the machine is suspended, which the uptime counts and the monotonic clock does not. */
function suspendedMs(): number {
  return uptime() * 1000 - performance.now();
}

/** Notices when the wall clock is set, by comparing it with the monotonic one. Waking from suspend is no step. */
export class ClockWatch {
  /** The sum of the steps so far. Kept beside a time, the difference to a later sum is that time's correction. */
  totalMs = 0;
  readonly stop: Stop;
  private offset: number;
  private suspended: number;
  private from: number;

  constructor(
    private readonly clock: Clock,
    private readonly onStep: (step: ClockStep) => void = () => undefined,
    private readonly readSuspended: () => number = suspendedMs,
  ) {
    this.from = clock.now();
    this.offset = this.from - clock.elapsed();
    this.suspended = readSuspended();
    this.stop = clock.every(CHECK_EVERY_MS, () => this.now());
  }

  /** The wall clock's time. A step is reported first, so no time from here is ever mistaken for one before it. */
  now(): number {
    const now = this.clock.now();
    return Math.abs(now - this.clock.elapsed() - this.offset) < LEAST_STEP_MS ? now : this.measure();
  }

  /** Reads both clocks again, as the process may have been held up between the two. */
  private measure(): number {
    const now = this.clock.now();
    const jumpMs = now - this.clock.elapsed() - this.offset;
    if (Math.abs(jumpMs) < LEAST_STEP_MS) return now;
    const suspended = this.readSuspended();
    const sleptMs = suspended - this.suspended;
    const byMs = Math.round(sleptMs < LEAST_STEP_MS ? jumpMs : jumpMs - sleptMs);
    this.offset += jumpMs;
    this.suspended = suspended;
    if (Math.abs(byMs) < LEAST_STEP_MS) return now;
    // The two clocks tick apart, so `byMs` may be a millisecond out.
    const step = { byMs, from: this.from - 1, until: now - byMs + 1 };
    this.from += byMs;
    this.totalMs += byMs;
    this.onStep(step);
    return now;
  }
}
