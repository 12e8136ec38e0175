import { BoundedMap } from '../../base/bounded-map';
import type { Clock, Stop } from '../../base/clock';
import { asBytes, payloadBytes } from '../hex';
import { Delivery, type FrameOutput } from './delivery';
import type { Format } from './format/format';
import { Pacer, type Job } from './pacer';
import { streamEndedBy, streamOf, UNNAMED, type Message } from './stream-id';
import { MAX_REMEMBERED, StreamTable, type StreamLimits } from './stream-table';

/** A status overtakes the messages that are still on their way through the flow. */
const DISCONNECT_GRACE_MS = 500;
const DISCONNECTED = 'when the peer disconnected';
const RESET = 'when the stream was reset';

/** What `edge-gatt` sends that need hold no bytes. */
const OTHER_EVENTS: readonly unknown[] = ['connected', 'info', 'readings', 'notification', 'response'];

/** A GATT notification holds its one value under the name that its plan gives it. */
function carriedBy({ event, payload }: Message): unknown {
  if (event !== 'notification' || typeof payload !== 'object' || payload === null || asBytes(payload))
    return payload;
  const values: unknown[] = Object.values(payload);
  return values.length === 1 && !Array.isArray(values[0]) ? values[0] : payload;
}

/** Turns messages with pieces of many streams into messages with whole frames. */
export class FrameReader {
  private readonly pacer: Pacer;
  private readonly table: StreamTable;
  private readonly output: FrameOutput;
  private readonly overloaded = new BoundedMap<string, true>(MAX_REMEMBERED);
  private readonly leaving = new BoundedMap<string, Stop>(MAX_REMEMBERED, (_id, stop) => stop());

  constructor(
    private readonly format: Format,
    limits: StreamLimits,
    output: FrameOutput,
    private readonly clock: Clock,
  ) {
    this.pacer = new Pacer(clock, limits.maxHeldBytes);
    this.output = {
      send: (source, contents) => {
        output.send(source, contents);
        this.pacer.checkTime();
      },
      report: (error, message) => {
        output.report(error, message);
        this.pacer.checkTime();
      },
    };
    this.table = new StreamTable(format, limits, this.output, this.pacer, clock);
  }

  /** How many streams are in the middle of a frame. */
  get openStreams(): number {
    return this.table.size;
  }

  /** Fails with the message's last fault, after putting the bytes at fault in its payload. */
  receive(message: Message): Promise<void> | undefined {
    const { payload, reset, ...source } = message;
    const id = streamOf(message);
    const isEnd = Boolean(reset) || message.event === 'disconnected';
    const carried = carriedBy(message);
    let piece = asBytes(carried);
    if (!piece && !isEnd) {
      if (message.status !== undefined && payload === undefined) this.noteStatus(message.status);
      else if (typeof carried === 'string' || !OTHER_EVENTS.includes(message.event)) payloadBytes(carried);
      return undefined;
    }
    // A Catch node's message, sent back as a reset, still holds the bytes that were at fault.
    if (isEnd && message.error !== undefined) piece = undefined;
    const size = piece?.length ?? 0;
    try {
      this.pacer.requireRoom(size);
    } catch (error) {
      this.overloaded.set(id, true);
      throw error;
    }
    const hasGap = this.overloaded.delete(id);
    if (reset && id === UNNAMED) this.overloaded.clear();
    // The sender may reuse its buffer while the piece waits.
    if (piece && this.pacer.isBusy) piece = Buffer.from(piece);
    return this.pacer.run(this.read(id, hasGap, piece, source, message), size);
  }

  /** Takes the status of any node, and ends a stream whose disconnect it announces. */
  noteStatus(status: unknown): void {
    const id = streamEndedBy(status);
    if (id !== undefined && !this.leaving.has(id)) this.endWhenQuiet(id);
  }

  /** Returns what was given up. */
  stop(): { bytes: number; messages: number } {
    for (const stop of this.leaving.values()) stop();
    return { messages: this.pacer.stop(), bytes: this.table.clear() };
  }

  private *read(
    id: string,
    hasGap: boolean,
    piece: Buffer | undefined,
    source: Message,
    message: Message,
  ): Job {
    const { table } = this;
    if (hasGap) table.noteGap(id);
    if (message.reset) {
      // Ending may take several turns, in which the sender may reuse its buffer.
      piece &&= Buffer.from(piece);
      yield* id === UNNAMED ? table.endAll(RESET) : table.end(id, RESET);
    }
    const delivery = new Delivery(this.format, this.output, source);
    if (piece) yield* table.decode(id, piece, source, delivery);
    if (message.event === 'disconnected') yield* table.end(id, DISCONNECTED);
    const fault = delivery.lastFault();
    if (!fault) return;
    message.payload = fault.bytes;
    throw fault.error;
  }

  private endWhenQuiet(id: string): void {
    const since = this.clock.elapsed();
    const stop = this.clock.after(DISCONNECT_GRACE_MS, () => {
      this.leaving.delete(id);
      if (this.pacer.isBusy || (this.table.heardAt(id) ?? since) > since) this.endWhenQuiet(id);
      else void this.pacer.run(this.table.end(id, DISCONNECTED), 0);
    });
    this.leaving.set(id, stop);
  }
}
