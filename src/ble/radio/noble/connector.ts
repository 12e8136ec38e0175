import type { Clock, Stop } from '../../../base/clock';
import { connectFailed } from '../link-errors';
import type { AdvertReport, Link, Peer } from '../radio';
import type { LinkNews, Order } from './messages';
import { NobleLink } from './noble-link';

const MOST_WAITING = 1000;

export interface ConnectorOptions {
  readonly clock: Clock;
  readonly maxLinks: number;
  readonly connectMs: number;
  readonly operationMs: number;
  readonly send: (order: Order) => void;
  readonly listen: (listener: (reports: readonly AdvertReport[]) => void) => Stop;
}

interface Attempt {
  readonly id: number;
  readonly peer: Peer;
  readonly resolve: (link: Link) => void;
  readonly reject: (error: Error) => void;
  /** Undoes the step that it has reached. */
  stopStep?: Stop;
  stopWatchingSignal?: Stop;
  dialled?: boolean;
}

/**
 * Makes links, one attempt at a time. A device is dialled only once it has been heard, since dialling pauses the
 * scan: one absent device would otherwise keep the gateway deaf.
 */
export class Connector {
  private readonly links = new Map<number, NobleLink>();
  private readonly waiting = new Set<Attempt>();
  private current: Attempt | undefined;
  private lastId = 0;

  constructor(private readonly options: ConnectorOptions) {}

  get openLinks(): number {
    return this.links.size;
  }

  connect(peer: Peer, signal?: AbortSignal): Promise<Link> {
    return new Promise((resolve, reject) => {
      const attempt: Attempt = { id: ++this.lastId, peer, resolve, reject };
      const cancel = (): void => this.fail(attempt, 'the attempt was cancelled');
      const full = this.waiting.size >= MOST_WAITING;
      this.waiting.add(attempt);
      signal?.addEventListener('abort', cancel);
      attempt.stopWatchingSignal = () => signal?.removeEventListener('abort', cancel);
      if (signal?.aborted) cancel();
      else if (full) this.fail(attempt, 'too many attempts are waiting');
      else this.next();
    });
  }

  receive(news: LinkNews): void {
    const attempt = this.current?.id === news.id ? this.current : undefined;
    if (attempt && news.type === 'connected') this.greet(attempt);
    else this.links.get(news.id)?.receive(news);
    if (attempt && news.type === 'closed') this.fail(attempt, news.reason, news.cure);
  }

  /** Fails every attempt and link, as the process behind them is gone or going. */
  abandonAll(): void {
    for (const link of this.links.values()) link.lose();
    for (const attempt of [...this.waiting, this.current]) {
      if (attempt) this.fail(attempt, 'the radio is off');
    }
  }

  private next(): void {
    for (const attempt of this.waiting) {
      if (this.current) return;
      this.waiting.delete(attempt);
      if (this.occupied() < this.options.maxLinks) this.look(attempt);
      else {
        attempt.stopWatchingSignal?.();
        attempt.reject(connectFailed(attempt.peer.address, 'the radio has no link free'));
      }
    }
  }

  private occupied(): number {
    return [...this.links.values()].filter((link) => link.open).length;
  }

  private look(attempt: Attempt): void {
    this.current = attempt;
    const stopDeadline = this.deadline(attempt, 'it did not answer in time');
    const stopListening = this.options.listen((reports) => {
      const advert = reports.find((report) => report.connectable && report.address === attempt.peer.address);
      if (advert) this.dial(attempt, advert);
    });
    attempt.stopStep = () => {
      stopDeadline();
      stopListening();
    };
  }

  private dial(attempt: Attempt, { address, addressType }: Peer): void {
    attempt.stopStep?.();
    attempt.stopStep = this.deadline(attempt, 'it was heard, but did not answer in time');
    attempt.dialled = true;
    this.options.send({ type: 'connect', id: attempt.id, peer: { address, addressType } });
  }

  private greet(attempt: Attempt): void {
    const { id, peer } = attempt;
    const link = new NobleLink({ ...this.options, id, peer, onClosed: () => this.links.delete(id) });
    this.links.set(id, link);
    link.exchangeMtu().then(
      () => {
        if (!this.finish(attempt)) return;
        attempt.resolve(link);
        this.next();
      },
      () => this.fail(attempt, 'the link ended at once'),
    );
  }

  private deadline(attempt: Attempt, reason: string): Stop {
    return this.options.clock.after(this.options.connectMs, () => this.fail(attempt, reason));
  }

  private fail(attempt: Attempt, reason: string, cure?: string): void {
    if (!this.finish(attempt)) return;
    const link = this.links.get(attempt.id);
    if (link) void link.disconnect();
    else if (attempt.dialled) this.options.send({ type: 'disconnect', id: attempt.id });
    attempt.reject(connectFailed(attempt.peer.address, reason, cure));
    this.next();
  }

  /** Returns `false` if the attempt had already ended. */
  private finish(attempt: Attempt): boolean {
    if (this.current === attempt) this.current = undefined;
    else if (!this.waiting.delete(attempt)) return false;
    attempt.stopStep?.();
    attempt.stopWatchingSignal?.();
    return true;
  }
}
