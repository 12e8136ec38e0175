import type { FromChild } from '../messages';

const BATCH_BYTES = 16 * 1024;
const BATCH_MS = 10;
const MESSAGE_COST = 256;
/** Unread bytes at which the source is held back, adverts are dropped, and a device's packets are dropped too. */
const BACKLOG = { hold: 256 * 1024, adverts: 2 * 1024 * 1024, packets: 4 * 1024 * 1024 };
const LONGEST_HOLD_MS = 1000;

/** A source that loses nothing by waiting. */
export interface Pausable {
  start(): void;
  stop(): void;
}

/** The channel to the parent: adverts go in batches, and what a busy parent leaves unread is bounded. */
export class ParentChannel {
  pausable: Pausable | undefined;

  private readonly batch = Buffer.allocUnsafeSlow(BATCH_BYTES);
  private batched = 0;
  private backlog = 0;
  private flushTimer: NodeJS.Timeout | undefined;
  private holdTimer: NodeJS.Timeout | undefined;

  /** `transmit` copies the message before it returns, and calls `done` once that has left. */
  constructor(private readonly transmit: (message: FromChild, done: () => void) => void) {}

  /** Takes an advertising event with its H4 type byte. */
  sendAdvert(packet: Buffer): void {
    if (this.batched + packet.length > BATCH_BYTES) this.flush();
    this.batched += packet.copy(this.batch, this.batched, 1);
    this.flushTimer ??= setTimeout(() => this.flush(), BATCH_MS);
  }

  send(message: FromChild): void {
    if (message.type === 'att') {
      if (this.backlog < BACKLOG.packets) this.post(message, message.pdu.length);
    } else if (message.type !== 'alive' || this.backlog === 0) this.post(message, 0);
  }

  private flush(): void {
    clearTimeout(this.flushTimer);
    this.flushTimer = undefined;
    const events = this.batch.subarray(0, this.batched);
    if (this.backlog < BACKLOG.adverts) this.post({ type: 'adverts', events }, events.length);
    this.batched = 0;
  }

  private post(message: FromChild, bytes: number): void {
    this.backlog += bytes + MESSAGE_COST;
    if (this.backlog > BACKLOG.hold && this.pausable && !this.holdTimer) {
      // The hold is short, since the answers to commands wait behind it.
      this.pausable.stop();
      this.holdTimer = setTimeout(() => this.pausable?.start(), LONGEST_HOLD_MS);
    }
    this.transmit(message, () => {
      this.backlog -= bytes + MESSAGE_COST;
      if (!this.holdTimer || this.backlog > BACKLOG.hold / 2) return;
      clearTimeout(this.holdTimer);
      this.holdTimer = undefined;
      this.pausable?.start();
    });
  }
}
