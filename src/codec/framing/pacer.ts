import type { Clock } from '../../base/clock';
import { EdgeError } from '../../base/errors';
import type { Budget } from './decoders/decoder';

const TURN_BUDGET = 2 ** 20;
const TURN_MS = 10;
/** What a waiting message is taken to weigh besides its bytes, which also bounds their number. */
const JOB_BYTES = 256;

/** Yields whenever the pacer's budget is spent. */
export type Job = Generator<undefined, void, undefined>;

interface Waiting {
  readonly job: Job;
  readonly weight: number;
  readonly resolve: () => void;
  readonly reject: (error: unknown) => void;
  next?: Waiting;
}

/** Runs jobs in order, at once while they are short, and otherwise a little in each turn of the event loop. */
export class Pacer implements Budget {
  left = 0;
  private first: Waiting | undefined;
  private last: Waiting | undefined;
  private waitingBytes = 0;
  private running = false;
  private turnEndsAt = 0;
  private nextTurn: NodeJS.Immediate | undefined;

  constructor(
    private readonly clock: Clock,
    private readonly maxWaitingBytes: number,
  ) {}

  /** Whether a job given now would have to wait. */
  get isBusy(): boolean {
    return this.running || this.first !== undefined;
  }

  /** Throws unless a job of this size could run or wait. */
  requireRoom(bytes: number): void {
    if (!this.isBusy || this.waitingBytes + bytes + JOB_BYTES <= this.maxWaitingBytes) return;
    const text =
      'Bytes arrive faster than the flow takes them, so this message was dropped. Slow the sender, or raise maxHeldBytes.';
    throw new EdgeError('OVERLOADED', text);
  }

  /** Returns a promise only if the job did not finish at once. */
  run(job: Job, bytes: number): Promise<void> | undefined {
    const isFirst = !this.isBusy;
    if (isFirst) {
      this.startTurn();
      if (this.step(job)) return undefined;
    }
    return new Promise((resolve, reject) => {
      const waiting: Waiting = { job, weight: bytes + JOB_BYTES, resolve, reject };
      this.waitingBytes += waiting.weight;
      // Where messages are delivered synchronously, a job's own output may have queued others behind it.
      if (isFirst) [waiting.next, this.first] = [this.first, waiting];
      else if (this.last) this.last.next = waiting;
      this.first ??= waiting;
      if (!waiting.next) this.last = waiting;
      this.schedule();
    });
  }

  /** Ends the turn if it has lasted too long, for work whose cost the budget cannot know. */
  checkTime(): void {
    if (this.clock.elapsed() > this.turnEndsAt) this.left = 0;
  }

  /** Gives up the waiting jobs, and returns how many there were. */
  stop(): number {
    clearImmediate(this.nextTurn);
    let count = 0;
    for (; this.first; count++) this.shift(this.first).resolve();
    return count;
  }

  private startTurn(): void {
    this.left = TURN_BUDGET;
    this.turnEndsAt = this.clock.elapsed() + TURN_MS;
  }

  private step(job: Job): boolean {
    this.running = true;
    try {
      return job.next().done === true;
    } finally {
      this.running = false;
    }
  }

  private schedule(): void {
    this.nextTurn ??= setImmediate(() => {
      this.nextTurn = undefined;
      this.takeTurn();
      if (this.first) this.schedule();
    });
  }

  private takeTurn(): void {
    this.startTurn();
    while (this.first && this.left > 0) {
      const waiting = this.first;
      try {
        if (!this.step(waiting.job)) return;
        this.shift(waiting).resolve();
      } catch (error) {
        this.shift(waiting).reject(error);
      }
      this.left -= JOB_BYTES;
      this.checkTime();
    }
  }

  private shift(waiting: Waiting): Waiting {
    this.first = waiting.next;
    if (!this.first) this.last = undefined;
    this.waitingBytes -= waiting.weight;
    return waiting;
  }
}
