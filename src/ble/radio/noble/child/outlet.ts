import type { News } from '../messages';

const BATCH_BYTES = 16 * 1024;
const BATCH_MS = 10;
const MESSAGE_COST = 256;
/** Unread bytes at which the source is held back, adverts are dropped, and a device's packets are dropped too. */
const BACKLOG = { hold: 256 * 1024, adverts: 2 * 1024 * 1024, packets: 4 * 1024 * 1024 };
const LONGEST_HOLD_MS = 1000;

/** A source that loses nothing by waiting. */
export interface Valve {
  start(): void;
  stop(): void;
}

/** The way to the parent: adverts go in batches, and what a busy parent leaves unread is bounded. */
export class Outlet {
  valve: Valve | undefined;

  private readonly batch = Buffer.allocUnsafeSlow(BATCH_BYTES);
  private batched = 0;
  private backlog = 0;
  private flushTimer: NodeJS.Timeout | undefined;
  private holdTimer: NodeJS.Timeout | undefined;

  /** `send` copies the news before it returns, and calls `done` once that has left. */
  constructor(private readonly send: (news: News, done: () => void) => void) {}

  /** Takes an advertising event with its H4 type byte. */
  advert(packet: Buffer): void {
    if (this.batched + packet.length > BATCH_BYTES) this.flush();
    this.batched += packet.copy(this.batch, this.batched, 1);
    this.flushTimer ??= setTimeout(() => this.flush(), BATCH_MS);
  }

  tell(news: News): void {
    if (news.type === 'att') {
      if (this.backlog < BACKLOG.packets) this.post(news, news.pdu.length);
    } else if (news.type !== 'alive' || this.backlog === 0) this.post(news, 0);
  }

  private flush(): void {
    clearTimeout(this.flushTimer);
    this.flushTimer = undefined;
    const events = this.batch.subarray(0, this.batched);
    if (this.backlog < BACKLOG.adverts) this.post({ type: 'adverts', events }, events.length);
    this.batched = 0;
  }

  private post(news: News, bytes: number): void {
    this.backlog += bytes + MESSAGE_COST;
    if (this.backlog > BACKLOG.hold && this.valve && !this.holdTimer) {
      // The hold is short, since the answers to commands wait behind it.
      this.valve.stop();
      this.holdTimer = setTimeout(() => this.valve?.start(), LONGEST_HOLD_MS);
    }
    this.send(news, () => {
      this.backlog -= bytes + MESSAGE_COST;
      if (!this.holdTimer || this.backlog > BACKLOG.hold / 2) return;
      clearTimeout(this.holdTimer);
      this.holdTimer = undefined;
      this.valve?.start();
    });
  }
}
