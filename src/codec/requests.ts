import { randomInt } from 'node:crypto';
import type { Clock, Stop } from '../base/clock';
import { EdgeError } from '../base/errors';

export interface RequestLimits {
  readonly maxId: number;
  readonly maxWaiting: number;
  readonly timeoutMs: number;
}

interface Entry<Request> {
  readonly request: Request;
  readonly stopTimer: Stop;
  readonly settle: (error?: EdgeError) => void;
}

/** The requests that wait for a reply, by id. */
export class WaitingRequests<Request> {
  private readonly entries = new Map<string, Entry<Request>>();
  private lastId: number;

  constructor(
    private readonly limits: RequestLimits,
    private readonly clock: Clock,
    private readonly onChange: (waiting: number) => void,
  ) {
    // A reply to a request from before a deploy should not find its id in use again.
    this.lastId = randomInt(limits.maxId);
  }

  /** Ids are taken in turn, so that of a request that timed out is the last to be used again. */
  nextId(): number {
    const { maxId, maxWaiting } = this.limits;
    if (this.entries.size >= Math.min(maxId, maxWaiting)) {
      const limit = maxId < maxWaiting ? 'maxId' : 'maxWaiting';
      const text = `${this.entries.size} requests wait for a reply, so this one was not sent. Send fewer, or raise ${limit}.`;
      throw new EdgeError('TOO_MANY_REQUESTS', text);
    }
    do this.lastId = (this.lastId % maxId) + 1;
    while (this.entries.has(String(this.lastId)));
    return this.lastId;
  }

  /** Resolves when the request is answered. */
  wait(id: number, request: Request): Promise<void> {
    const { timeoutMs } = this.limits;
    return new Promise((resolve, reject) => {
      const stopTimer = this.clock.after(timeoutMs, () => {
        const text = `No reply came within ${timeoutMs} ms. Check the connection, and that replies reach a request node set to match them.`;
        this.finish(String(id), new EdgeError('TIMEOUT', text, 'no reply'));
      });
      const settle = (error?: EdgeError): void => (error ? reject(error) : resolve());
      this.entries.set(String(id), { request, stopTimer, settle });
      this.onChange(this.entries.size);
    });
  }

  /** The request that a reply with this id answers, which then waits no longer. */
  answer(id: unknown, accepts: (request: Request) => boolean): Request | undefined {
    if (typeof id !== 'string' && typeof id !== 'number') return undefined;
    const entry = this.entries.get(String(id));
    if (!entry || !accepts(entry.request)) return undefined;
    this.finish(String(id));
    return entry.request;
  }

  stop(): void {
    const text = 'The node stopped before the reply came. Send the request again.';
    for (const id of this.entries.keys()) this.finish(id, new EdgeError('STOPPED', text));
  }

  private finish(id: string, error?: EdgeError): void {
    const entry = this.entries.get(id);
    this.entries.delete(id);
    entry?.stopTimer();
    entry?.settle(error);
    this.onChange(this.entries.size);
  }
}
