import type { Clock } from '../../base/clock';
import { MESSAGE_COST } from './decoders/decoder';
import type { FrameOutput } from './delivery';
import { encodeFrame } from './encoder';
import type { Format } from './format/format';
import { Pacer, type Job } from './pacer';
import type { Message } from './stream-id';

export interface WriterLimits {
  /** 0 sends each frame whole. */
  readonly pieceBytes: number;
  readonly maxHeldBytes: number;
}

/** Turns messages into frames, whole or in pieces. The pieces of two frames never mix. */
export class FrameWriter {
  private readonly pacer: Pacer;

  constructor(
    private readonly format: Format,
    private readonly limits: WriterLimits,
    private readonly output: Pick<FrameOutput, 'send'>,
    clock: Clock,
  ) {
    this.pacer = new Pacer(clock, limits.maxHeldBytes);
  }

  receive(message: Message): Promise<void> | undefined {
    const { payload, ...source } = message;
    if (message.reset && payload === undefined) return undefined;
    const frame = encodeFrame(this.format, message);
    this.pacer.requireRoom(frame.length);
    return this.pacer.run(this.write(frame, source), frame.length);
  }

  /** Returns what was given up. */
  stop(): { bytes: number; messages: number } {
    return { bytes: 0, messages: this.pacer.stop() };
  }

  private *write(frame: Buffer, source: Message): Job {
    const size = this.limits.pieceBytes || frame.length;
    for (let at = 0; at < frame.length; at += size) {
      if (this.pacer.left <= 0) yield;
      this.output.send(source, { payload: frame.subarray(at, at + size) });
      this.pacer.left -= MESSAGE_COST;
      this.pacer.checkTime();
    }
  }
}
