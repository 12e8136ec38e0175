import type { EdgeError } from '../../../base/errors';
import { partialFault, skippedFault, type Cause } from '../format/faults';
import { ByteBuffer } from './byte-buffer';

export interface FrameSink {
  /** `header` holds the header's bytes other than marker and length, in formats that have any. */
  frame(body: Buffer, header?: Buffer): void;
  fault(error: EdgeError, bytes: Buffer): void;
}

/** Work that may be done before the event loop gets a turn, in units of one byte examined. */
export interface Budget {
  left: number;
}

/** What passing on one frame or fault costs, besides its bytes. */
export const MESSAGE_COST = 1024;
export const REJECTION_COST = 64;
const MAX_SAMPLE_BYTES = 1024;

/** Finds the frames of one stream: `append` a piece, then `decode` until it returns true. */
export abstract class FrameDecoder {
  protected readonly buffer = new ByteBuffer();
  private skippedBytes = 0;
  private skipCause: Cause = 'BYTES_SKIPPED';
  private sample: Buffer | undefined;

  get heldBytes(): number {
    return this.buffer.size;
  }

  /** Whether it is between frames. */
  abstract get isIdle(): boolean;

  /** Whether nothing more can be decoded, because the format gives no way to find the next frame. */
  abstract get isLost(): boolean;

  append(piece: Buffer): void {
    this.buffer.append(piece);
  }

  /** Returns false if the budget ran out first. `ending` says that no more bytes will come. */
  decode(sink: FrameSink, budget: Budget, ending = false): boolean {
    if (!this.scan(sink, budget, ending)) return false;
    this.reportSkipped(sink);
    this.buffer.shrink();
    return true;
  }

  /** Drops and reports the start of a frame that will never be finished. */
  abandon(sink: FrameSink, when: string): void {
    const { buffer } = this;
    const rest = buffer.view(buffer.start, buffer.end);
    buffer.start = buffer.end;
    if (rest.length > 0) sink.fault(partialFault(rest.length, when), rest);
  }

  /** Says that bytes are missing before the next piece. */
  abstract interrupt(): void;

  protected abstract scan(sink: FrameSink, budget: Budget, ending: boolean): boolean;

  /** Skips to the next marker, or to what may be the start of one. Returns whether it is whole. */
  protected seek(magic: Buffer, budget: Budget): boolean {
    const { buffer } = this;
    const found = buffer.find(magic, buffer.start);
    let next = found;
    if (found < 0) {
      next = Math.max(buffer.start, buffer.end - magic.length + 1);
      while (!buffer.matches(magic, next)) next++;
    }
    budget.left -= next - buffer.start;
    this.skip(next - buffer.start, 'BYTES_SKIPPED');
    return found >= 0;
  }

  /** A run of skipped bytes makes one report, under its first cause that says more than noise. */
  protected skip(count: number, cause: Cause): void {
    const { buffer } = this;
    if (count === 0) return;
    this.sample ??= buffer.view(buffer.start, buffer.end);
    if (this.skipCause === 'BYTES_SKIPPED') this.skipCause = cause;
    this.skippedBytes += count;
    buffer.start += count;
  }

  protected reportSkipped(sink: FrameSink): void {
    if (this.sample === undefined) return;
    const error = skippedFault(this.skipCause, this.skippedBytes);
    const sample = this.sample.subarray(0, Math.min(this.skippedBytes, MAX_SAMPLE_BYTES));
    this.sample = undefined;
    this.skippedBytes = 0;
    this.skipCause = 'BYTES_SKIPPED';
    sink.fault(error, sample);
  }
}
