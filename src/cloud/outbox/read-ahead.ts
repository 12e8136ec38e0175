import type { Stored } from '../model/message';
import type { Outbox } from './outbox';

const ENOUGH_BYTES = 2 ** 20;

export function sizeOf({ topic, body }: Stored): number {
  return topic.length + body.length;
}

/** Goes through an outbox from its oldest message on, with the next few already in memory. */
export class ReadAhead {
  /** The oldest last. */
  private ready: Stored[] = [];
  private bytes = 0;
  private readFrom = 0;
  private first = 0;
  private isReading = false;
  private isBlocked = false;

  constructor(
    private readonly outbox: Outbox,
    private readonly onRead: () => void,
    private readonly revise: (message: Stored) => Stored,
  ) {}

  /** Whether all that can be read for now has been taken. */
  get isDrained(): boolean {
    return this.ready.length === 0 && (this.isBlocked || this.readFrom >= this.outbox.end);
  }

  /** The next message that has not been dropped meanwhile. */
  peek(): Stored | undefined {
    const head = Math.max(this.outbox.head, this.first);
    while ((this.ready.at(-1)?.sequence ?? head) < head) this.skip();
    return this.ready.at(-1);
  }

  skip(): void {
    const message = this.ready.pop();
    if (message) this.bytes -= sizeOf(message);
  }

  /** Passes over the messages before `sequence`. */
  skipTo(sequence: number): void {
    this.first = sequence;
  }

  /** Messages that wait here for long outlive the young heap, so it reads on only when fewer than `enough` are left. */
  fill(enough: number): void {
    this.peek();
    if (this.isReading || this.ready.length >= enough || this.bytes >= ENOUGH_BYTES) return;
    this.readFrom = Math.max(this.readFrom, this.outbox.head, this.first);
    if (this.readFrom < this.outbox.end) void this.read();
  }

  private async read(): Promise<void> {
    const { head } = this.outbox;
    const { isBlocked: wasBlocked } = this;
    this.isReading = true;
    const messages = (await this.outbox.read(this.readFrom)).map(this.revise);
    this.isReading = false;
    this.isBlocked = messages.length === 0 && this.outbox.head <= this.readFrom;
    this.readFrom += messages.length;
    for (const message of messages) this.bytes += sizeOf(message);
    this.ready = messages.reverse().concat(this.ready);
    // Another read would end the same way until something changes.
    if (!this.isBlocked || !wasBlocked || this.outbox.head !== head) this.onRead();
  }
}
