import { BoundedMap } from '../../base/bounded-map';
import type { Clock, Stop } from '../../base/clock';
import { ClockWatch, type ClockStep } from '../../base/clock-steps';
import { EdgeError } from '../../base/errors';
import { Signal } from '../../base/signal';
import { quote } from '../../base/text';
import { isRecord } from '../model/body';
import { MAX_FIELDS, Summary, type Output } from './summary';

// A timer may fire a moment before the wall clock reaches its time. More than this, and the clock was set back.
const EARLY_MS = 1000;

type Message = Record<string, unknown>;

export interface WindowOptions {
  readonly lengthMs: number;
  readonly maxDevices: number;
  readonly output: Output;
  readonly clock: Clock;
}

interface Entry {
  readonly summary: Summary;
  latest: Message;
}

function deviceOf({ device, topic }: Message): string {
  const id = (isRecord(device) ? device.id : undefined) ?? topic;
  return typeof id === 'string' || typeof id === 'number' ? String(id) : '';
}

/** Tumbling windows that lie on the clock's grid, so that those of all devices and gateways line up. */
export class Windows {
  /** The number of devices has changed. */
  readonly changed = new Signal();
  private readonly entries: BoundedMap<string, Entry>;
  private span = { start: 0, end: 0 };
  private cancelEnd: Stop | undefined;
  /** Runs while a window is open. */
  private watch: ClockWatch | undefined;
  /** When the open window's first message came. */
  private firstAt = 0;

  constructor(
    private readonly options: WindowOptions,
    private readonly send: (message: Message) => void,
  ) {
    this.entries = new BoundedMap(options.maxDevices, (_id, entry) => this.emit(entry, true));
  }

  /** How many devices the open window holds. */
  get size(): number {
    return this.entries.size;
  }

  /** Throws after it has taken what fits of a payload with too many fields. */
  add(message: Message): void {
    this.watch?.now();
    if (!this.cancelEnd) this.begin();
    const id = deviceOf(message);
    const entry = this.entries.get(id) ?? { summary: new Summary(), latest: message };
    entry.latest = message;
    this.entries.set(id, entry);
    const isWhole = entry.summary.add(message.payload);
    if (entry.summary.count === 1) this.changed.emit();
    if (isWhole) return;
    const text =
      `The device ${quote(id)} has more than ${MAX_FIELDS} fields in one window, so the further ones were left out. ` +
      'Remove those that you do not need before the window.';
    throw new EdgeError('TOO_MANY_FIELDS', text);
  }

  /** Sends what has been gathered so far, and leaves no timer running. */
  flush(): void {
    this.watch?.now();
    this.close(true);
  }

  private begin(): void {
    const { clock, lengthMs } = this.options;
    const now = clock.now();
    const from =
      now < this.span.end && this.span.end - now < Math.min(EARLY_MS, lengthMs) ? this.span.end : now;
    this.firstAt = from;
    this.watch = new ClockWatch(clock, (step) => this.follow(step));
    this.schedule(from - (from % lengthMs), now);
  }

  private schedule(start: number, now: number): void {
    const { clock, lengthMs } = this.options;
    const span = (this.span = { start, end: start + lengthMs });
    this.cancelEnd?.();
    this.cancelEnd = clock.after(span.end - now, () => {
      this.watch?.now();
      if (this.span === span) this.close(false);
    });
  }

  /** The clock was set. The open window moves with it if it then fits the grid, and else ends with its true times. */
  private follow({ byMs }: ClockStep): void {
    const { clock, lengthMs } = this.options;
    const now = clock.now();
    const start = now - (now % lengthMs);
    this.firstAt = Math.min(this.firstAt + byMs, now);
    if (this.firstAt >= start) this.schedule(start, now);
    else {
      this.span = { start: this.firstAt, end: now };
      this.close(true);
    }
  }

  private close(isPartial: boolean): void {
    this.cancelEnd?.();
    this.watch?.stop();
    this.cancelEnd = this.watch = undefined;
    const entries = [...this.entries.values()];
    this.entries.clear();
    const { span } = this;
    // The rest of a window that was cut short is still to come.
    if (isPartial) this.span = { start: 0, end: 0 };
    for (const entry of entries) this.emit(entry, isPartial, span);
    this.changed.emit();
  }

  private emit({ summary, latest }: Entry, partial: boolean, { start, end } = this.span): void {
    const { clock, output } = this.options;
    this.send({
      ...latest,
      payload: summary.payload(output),
      timestamp: partial ? Math.min(Math.max(clock.now(), start), end) : end,
      window: { start, end, count: summary.count, partial },
    });
  }
}
