import type { Clock, Stop } from '../../../base/clock';
import { toEdgeError, type EdgeError } from '../../../base/errors';
import {
  attError,
  linkLost,
  notSupported,
  operationTimeout,
  type Attempt,
  type LinkEnd,
} from '../link-errors';
import { Refusal } from './att';
import { Unsupported } from './gatt';

const MOST_WAITING = 1000;
/** An operation of many requests, such as discovery, may last this many times the deadline of one. */
const WHOLE_OPERATION = 6;

interface Entry {
  readonly attempt: Attempt;
  readonly reject: (error: Error) => void;
  readonly run: () => Promise<void>;
}

function explain(attempt: Attempt, error: unknown): EdgeError {
  if (error instanceof Refusal) return attError(attempt, error.attCode);
  if (error instanceof Unsupported) return notSupported(attempt, error.message);
  return toEdgeError(error);
}

/** Runs one link's operations in turn, and sees to it that each settles. */
export class OperationQueue {
  private entries: Entry[] = [];
  private stopAnswerDeadline: Stop | undefined;
  private stopWholeDeadline: Stop | undefined;
  private ended = false;
  private whyEnded: LinkEnd | undefined;

  constructor(
    private readonly clock: Clock,
    private readonly answerMs: number,
    private readonly onTimeout: (error: EdgeError) => void,
  ) {}

  add<T>(attempt: Attempt, work: () => Promise<T>): Promise<T> {
    if (this.ended) return Promise.reject(linkLost(attempt.address, attempt, this.whyEnded));
    if (this.entries.length >= MOST_WAITING) {
      return Promise.reject(notSupported(attempt, `${MOST_WAITING} operations are waiting. Send fewer`));
    }
    return new Promise((resolve, reject) => {
      const run = (): Promise<void> =>
        work().then(resolve, (error: unknown) => reject(explain(attempt, error)));
      if (this.entries.push({ attempt, reject, run }) === 1) void this.drain();
    });
  }

  /** Gives the running operation the time for one more answer. */
  expectAnswer(): void {
    this.stopAnswerDeadline?.();
    this.stopAnswerDeadline = this.clock.after(this.answerMs, () => this.timeOut());
  }

  end(why?: LinkEnd): void {
    this.ended = true;
    this.whyEnded = why;
    this.stopDeadlines();
    for (const { attempt, reject } of this.entries) reject(linkLost(attempt.address, attempt, why));
    this.entries = [];
  }

  private async drain(): Promise<void> {
    for (let entry = this.entries[0]; entry; entry = this.entries[0]) {
      this.stopWholeDeadline = this.clock.after(this.answerMs * WHOLE_OPERATION, () => this.timeOut());
      await entry.run();
      this.stopDeadlines();
      this.entries.shift();
    }
  }

  private timeOut(): void {
    const [entry] = this.entries;
    if (!entry) return;
    const error = operationTimeout(entry.attempt);
    entry.reject(error);
    this.onTimeout(error);
  }

  private stopDeadlines(): void {
    this.stopAnswerDeadline?.();
    this.stopWholeDeadline?.();
  }
}
