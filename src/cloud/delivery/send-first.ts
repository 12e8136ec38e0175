import { randomBytes } from 'node:crypto';
import type { Clock, Stop } from '../../base/clock';
import type { Outgoing, Stored } from '../model/message';
import { RUN_BYTES } from '../outbox/format';
import type { Outbox } from '../outbox/outbox';
import { sizeOf } from '../outbox/read-ahead';

/** An answer that takes longer is late, and its message goes to disk. */
const LATE_MS = 1000;
const MAX_MESSAGES = 8192;
const MAX_BYTES = 4 * 2 ** 20;

/** A message that came while the broker was answering. */
export class Unsaved {
  /** Its place in the outbox, once it has been written there. */
  sequence: number | undefined;
  isSaving = false;
  isSafe = false;
  /** The outbox has not taken it, and its sender has been told. */
  isRefused = false;

  constructor(
    readonly message: Stored,
    readonly arrivedAt: number,
    readonly accept: () => void,
    readonly refuse: (error: unknown) => void,
  ) {}
}

/** Holds new messages in memory, in their order, until they are acknowledged or have to go to disk. */
export class SendFirst {
  private readonly taken: Unsaved[] = [];
  private readonly untaken: Unsaved[] = [];
  private bytes = 0;
  private count = 0;
  private cancelWatch: Stop | undefined;
  // These messages have no place in the outbox to be named after, so they are a run of their own.
  private readonly run = randomBytes(RUN_BYTES).toString('hex');

  /** @param onSaved Hears of the end of the write of each message that had been taken. */
  constructor(
    private readonly outbox: Outbox,
    private readonly clock: Clock,
    private readonly onSaved: (unsaved: Unsaved) => void,
  ) {}

  get length(): number {
    return this.taken.length + this.untaken.length;
  }

  /** Resolves once the message is acknowledged or synced. */
  add({ topic, body, content, qos, retain, time, notes }: Outgoing): Promise<void> {
    const id = `${this.run}-${(this.count++).toFixed(0)}`;
    // A copy, since a flow may go on to change its buffer.
    const message = { topic, body: Buffer.from(body), content, qos, retain, time, notes, id, sequence: -1 };
    return new Promise((accept, refuse) => {
      this.untaken.push(new Unsaved(message, this.clock.elapsed(), accept, refuse));
      this.bytes += sizeOf(message);
      if (this.length > MAX_MESSAGES || this.bytes > MAX_BYTES) this.save();
      else this.cancelWatch ??= this.clock.after(LATE_MS, () => this.watch());
    });
  }

  take(): Unsaved | undefined {
    const next = this.untaken.shift();
    if (next) this.taken.push(next);
    return next;
  }

  /** The broker has it, or it was set aside. */
  settle(unsaved: Unsaved): void {
    unsaved.isSafe = true;
    unsaved.accept();
    for (let [first] = this.taken; first?.isSafe; [first] = this.taken) {
      this.bytes -= sizeOf(first.message);
      this.taken.shift();
    }
  }

  /** Hands all to the outbox, with the ids of those that were sent. It must precede any other write, to keep the order. */
  save(): void {
    if (this.length === 0) return;
    for (const unsaved of this.taken.splice(0)) {
      if (unsaved.isSafe) continue;
      unsaved.isSaving = true;
      const saved = (sequence?: number): void => {
        [unsaved.sequence, unsaved.isSaving, unsaved.isRefused] = [sequence, false, sequence === undefined];
        this.onSaved(unsaved);
      };
      this.write(unsaved, unsaved.message.id).then(saved, () => saved());
    }
    for (const unsaved of this.untaken.splice(0)) void this.write(unsaved);
    this.bytes = 0;
    this.outbox.hurry();
  }

  stop(): void {
    this.cancelWatch?.();
    this.save();
  }

  private write({ message, accept, refuse }: Unsaved, id?: string): Promise<number> {
    const written = this.outbox.add(id ? { ...message, notes: { ...message.notes, id } } : message);
    written.then(() => accept(), refuse);
    return written;
  }

  private watch(): void {
    this.cancelWatch = undefined;
    const oldest = this.taken[0] ?? this.untaken[0];
    if (!oldest) return;
    const leftMs = oldest.arrivedAt + LATE_MS - this.clock.elapsed();
    // A disk that has failed, or may be about to, would only refuse them, and their answers may yet come.
    if (leftMs <= 0 && this.outbox.state.kind === 'open') this.save();
    else this.cancelWatch = this.clock.after(leftMs > 0 ? leftMs : LATE_MS, () => this.watch());
  }
}
