// A sync wears a card as much for one message as for many, so each write waits for company.
export const SHORT_WAIT_MS = 5;
const LONG_WAIT_MS = 3000;
// So many writes may follow each other closely. From then on there is one for each long wait.
const QUICK_WRITES = 32;
const REPLY_MS = 50;

/** Says how long the first message of a write waits for others. */
export class WriteTiming {
  private quickWrites = QUICK_WRITES;
  private writtenAt = -Infinity;
  private firstArrivedAt = 0;
  /** Whether the messages of the last write came together, and none came after them. */
  private wasTogether = true;

  /** For the first message of a write. */
  waitMs(now: number, isWriting: boolean): number {
    const idleMs = now - this.writtenAt;
    // A flow that sends its next message only once the last is accepted would gain nothing by waiting.
    const isInStep = this.wasTogether && !isWriting && idleMs < REPLY_MS;
    this.quickWrites = Math.min(this.quickWrites + idleMs / LONG_WAIT_MS, QUICK_WRITES);
    [this.firstArrivedAt, this.wasTogether] = [now, !isWriting];
    if (isInStep) return SHORT_WAIT_MS;
    if (this.quickWrites < 1) return LONG_WAIT_MS;
    this.quickWrites -= 1;
    return SHORT_WAIT_MS;
  }

  /** For each further message. */
  joined(now: number): void {
    if (now - this.firstArrivedAt > REPLY_MS) this.wasTogether = false;
  }

  written(now: number): void {
    this.writtenAt = now;
  }
}
