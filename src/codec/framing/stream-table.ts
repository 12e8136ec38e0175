import { BoundedMap } from '../../base/bounded-map';
import type { Clock, Stop } from '../../base/clock';
import { createDecoder } from './decoders/create-decoder';
import type { FrameDecoder, FrameSink } from './decoders/decoder';
import { Delivery, type FrameOutput } from './delivery';
import type { Format } from './format/format';
import type { Job, Pacer } from './pacer';
import type { Message } from './stream-id';

/** How many streams are remembered, by id alone, to have missed bytes. */
export const MAX_REMEMBERED = 10_000;

export interface StreamLimits {
  readonly maxStreams: number;
  readonly maxHeldBytes: number;
  /** 0 waits for ever. */
  readonly timeoutMs: number;
}

interface Stream {
  readonly id: string;
  readonly decoder: FrameDecoder;
  /** The latest message, without its payload. */
  source: Message;
  heardAt: number;
  /** This stream's share of the table's `heldBytes`. */
  heldBytes: number;
  stopTimer?: Stop;
}

/** The streams that are in the middle of a frame. One between frames needs no state, and a lost one only its id. */
export class StreamTable {
  private readonly streams: BoundedMap<string, Stream>;
  private readonly interrupted = new BoundedMap<string, true>(MAX_REMEMBERED);
  private heldBytes = 0;

  constructor(
    private readonly format: Format,
    private readonly limits: StreamLimits,
    private readonly output: FrameOutput,
    private readonly pacer: Pacer,
    private readonly clock: Clock,
  ) {
    this.streams = new BoundedMap(limits.maxStreams, (_id, stream) =>
      this.interrupt(stream, 'when its stream had to make room, because maxStreams was reached'),
    );
  }

  get size(): number {
    return this.streams.size;
  }

  /** When the stream last had bytes, by the clock's `elapsed`, if it has any state. */
  heardAt(id: string): number | undefined {
    return this.streams.get(id)?.heardAt;
  }

  *decode(id: string, piece: Buffer, source: Message, sink: FrameSink): Job {
    const stream = this.streams.get(id) ?? {
      id,
      decoder: createDecoder(this.format),
      source,
      heardAt: 0,
      heldBytes: 0,
    };
    const { decoder } = stream;
    if (this.interrupted.delete(id)) decoder.interrupt();
    decoder.append(piece);
    while (!decoder.decode(sink, this.pacer)) yield;
    if (decoder.isIdle) {
      this.remove(stream);
      if (decoder.isLost) this.interrupted.set(id, true);
      return;
    }
    this.heldBytes += decoder.heldBytes - stream.heldBytes;
    stream.heldBytes = decoder.heldBytes;
    stream.source = source;
    stream.heardAt = this.clock.elapsed();
    this.streams.set(id, stream);
    if (!stream.stopTimer && this.limits.timeoutMs > 0) this.watch(stream, this.limits.timeoutMs);
    while (this.heldBytes > this.limits.maxHeldBytes) {
      const largest = [...this.streams.values()].reduce((a, b) => (b.heldBytes > a.heldBytes ? b : a));
      this.interrupt(largest, 'when its stream had to make room, because maxHeldBytes was reached');
    }
  }

  /** Says that bytes of the stream were dropped before they got here. */
  noteGap(id: string): void {
    const stream = this.streams.get(id);
    if (stream) this.interrupt(stream, 'when the bytes after them were dropped');
    else this.interrupted.set(id, true);
  }

  /** Reports what the stream holds; its next byte starts a frame. */
  *end(id: string, when: string): Job {
    this.interrupted.delete(id);
    const stream = this.streams.get(id);
    if (!stream) return;
    this.remove(stream);
    const delivery = new Delivery(this.format, this.output, stream.source);
    while (!stream.decoder.decode(delivery, this.pacer, true)) yield;
    stream.decoder.abandon(delivery, when);
    delivery.reportLast();
  }

  *endAll(when: string): Job {
    this.interrupted.clear();
    for (const id of [...this.streams.keys()]) {
      yield* this.end(id, when);
      if (this.pacer.left <= 0) yield;
    }
  }

  /** Forgets every stream, and returns how many bytes they held. */
  clear(): number {
    const { heldBytes } = this;
    for (const stream of this.streams.values()) this.remove(stream);
    return heldBytes;
  }

  private remove(stream: Stream): void {
    stream.stopTimer?.();
    this.streams.delete(stream.id);
    this.heldBytes -= stream.heldBytes;
  }

  private interrupt(stream: Stream, when: string): void {
    this.remove(stream);
    this.interrupted.set(stream.id, true);
    const delivery = new Delivery(this.format, this.output, stream.source);
    stream.decoder.abandon(delivery, when);
    delivery.reportLast();
  }

  /** One timer serves many pieces: when it fires early, it is set again for the rest. */
  private watch(stream: Stream, ms: number): void {
    const { timeoutMs } = this.limits;
    stream.stopTimer = this.clock.after(ms, () => {
      // The rest of the frame may be among the messages that wait.
      const leftMs = this.pacer.isBusy ? timeoutMs : stream.heardAt + timeoutMs - this.clock.elapsed();
      if (leftMs > 0) this.watch(stream, leftMs);
      else
        void this.pacer.run(
          this.end(stream.id, `when the wait for the rest timed out after ${timeoutMs} ms`),
          0,
        );
    });
  }
}
