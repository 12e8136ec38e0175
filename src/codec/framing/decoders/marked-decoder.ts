import type { Cause } from '../format/faults';
import type { MarkedFormat } from '../format/format';
import { FrameDecoder, MESSAGE_COST, REJECTION_COST, type Budget, type FrameSink } from './decoder';
import { blockStarts } from './text-blocks';

const WAITING = 0;
const CLOSED = 1;

/** Decodes frames that cannot hold their own start marker, so that each one begins a frame. */
export class MarkedDecoder extends FrameDecoder {
  readonly isLost = false;
  /** Ends the body where no length does. */
  private readonly closer: Buffer | undefined;
  /** The bytes of a frame that follow its escaped part, and those that follow its body. */
  private readonly rawTailBytes: number;
  private readonly trailerBytes: number;
  /** Of the frame at the buffer's start: the bytes examined, how many they are unescaped, and its length so far. */
  private scanned = 0;
  private count = 0;
  private length = 0;
  private isOpen = false;

  constructor(private readonly format: MarkedFormat) {
    super();
    const { lengthBytes, checksumMagic, endMagic, checksum } = format;
    this.trailerBytes = checksumMagic.length + (checksum?.size ?? 0) + endMagic.length;
    this.rawTailBytes = checksumMagic.length > 0 ? this.trailerBytes : endMagic.length;
    if (lengthBytes === 0) this.closer = checksumMagic.length > 0 ? checksumMagic : endMagic;
  }

  get isIdle(): boolean {
    return this.buffer.size === 0;
  }

  interrupt(): void {
    // The next marker is sought in any case.
  }

  protected scan(sink: FrameSink, budget: Budget): boolean {
    const { buffer } = this;
    const { magic, textBlocks } = this.format;
    while (buffer.start < buffer.end) {
      if (budget.left <= 0) return false;
      if (!this.isOpen) {
        if (!this.seek(magic, budget)) break;
        this.isOpen = true;
        this.scanned = this.count = textBlocks ? 0 : magic.length;
        this.length = 0;
      }
      const before = this.scanned;
      const outcome = this.advance();
      budget.left -= this.scanned - before;
      if (outcome === WAITING || (outcome === CLOSED && this.scanned + this.rawTailBytes > buffer.size))
        break;
      this.isOpen = false;
      const cause = outcome === CLOSED ? this.emit(sink, budget) : outcome;
      if (cause === undefined) continue;
      budget.left -= REJECTION_COST;
      // The marker before a text block's checksum looks like the start of a field.
      this.skip(this.scanned + (textBlocks && outcome === CLOSED ? magic.length : 0), cause);
    }
    return true;
  }

  /** Goes on through the escaped part of the frame. */
  private advance(): typeof WAITING | typeof CLOSED | Cause {
    const { buffer, closer } = this;
    const { magic, escaping, textBlocks, lengthOffset, lengthBytes, littleEndian } = this.format;
    const { lengthAdjust, afterLength, maxFrameBytes } = this.format;
    const lengthEnd = lengthOffset + lengthBytes;
    const escapedTailBytes = this.trailerBytes - this.rawTailBytes;
    const opener = textBlocks ? undefined : magic;
    for (; ; this.count++) {
      if (this.count >= lengthEnd) {
        const bodyBytes = closer ? this.count - lengthEnd - escapedTailBytes : this.length + lengthAdjust;
        if (bodyBytes - afterLength > maxFrameBytes) return 'FRAME_TOO_LARGE';
        if (!closer && bodyBytes < afterLength) return 'BAD_LENGTH';
        if (!closer && this.count === lengthEnd + bodyBytes + escapedTailBytes) return CLOSED;
      }
      const at = buffer.start + this.scanned;
      if (at === buffer.end) return WAITING;
      let byte = buffer.bytes[at] ?? 0;
      if (byte === closer?.[0] && buffer.matches(closer, at))
        return at + closer.length > buffer.end ? WAITING : CLOSED;
      if (byte === opener?.[0] && buffer.matches(opener, at))
        return at + opener.length > buffer.end ? WAITING : 'CUT_SHORT';
      if (byte === escaping?.escape) {
        if (at + 1 === buffer.end) return WAITING;
        byte = escaping.restore(buffer.bytes[at + 1] ?? 0);
        if (byte < 0) return 'BAD_FRAME';
        this.scanned++;
      }
      this.scanned++;
      if (this.count >= lengthOffset && this.count < lengthEnd)
        this.length = littleEndian
          ? this.length + byte * 256 ** (this.count - lengthOffset)
          : this.length * 256 + byte;
    }
  }

  /** Passes on the frame that has arrived, or says what is wrong with it. */
  private emit(sink: FrameSink, budget: Budget): Cause | undefined {
    const { buffer, scanned } = this;
    const { magic, endMagic, checksum, escaping, textBlocks, strip, lengthOffset, lengthBytes } = this.format;
    const end = buffer.start + scanned + this.rawTailBytes;
    if (!buffer.matches(endMagic, end - endMagic.length)) return 'BAD_END';
    const wire = buffer.view(buffer.start, end);
    const frame = escaping?.unpack(wire, magic.length, scanned) ?? wire;
    const bodyEnd = frame.length - this.trailerBytes;
    // With one marker for both ends, the gap between two frames looks like an empty one.
    if (bodyEnd < magic.length || (bodyEnd === magic.length && magic.equals(endMagic)))
      return 'BYTES_SKIPPED';
    budget.left -= frame.length;
    const starts = textBlocks ? blockStarts(frame.subarray(0, bodyEnd)) : [0];
    const start = starts.find((at) => checksum?.matches(frame, at, frame.length - endMagic.length) ?? true);
    if (start === undefined) return 'BAD_CHECKSUM';
    this.skip(start, 'CUT_SHORT');
    this.reportSkipped(sink);
    budget.left -= MESSAGE_COST;
    buffer.start = end;
    const lengthEnd = lengthOffset + lengthBytes;
    const header =
      this.format.header &&
      Buffer.concat([frame.subarray(magic.length, lengthOffset), frame.subarray(lengthEnd, strip)]);
    sink.frame(frame.subarray(start + strip, bodyEnd), header);
    return undefined;
  }
}
