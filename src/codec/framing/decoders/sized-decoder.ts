import { FrameDecoder, MESSAGE_COST, REJECTION_COST, type Budget, type FrameSink } from './decoder';
import { lostFault, type Cause } from '../format/faults';
import { JSON_LENGTH_BYTES, type SizedFormat } from '../format/format';

const INCOMPLETE = 0;
const IMPOSSIBLE = -1;
const TOO_LARGE = -2;
const MAX_VARINT_BYTES = 10;
/** How many markers and checksums within a frame are examined, which bounds the work on noise. */
const MAX_INNER_MARKERS = 64;
const MAX_INNER_CHECKS = 4;

// Noise in which every byte looks like the start of a long frame would take quadratic time to check. So each wrong
// checksum runs up a debt, which the stream pays off as it advances; deep in debt, only short frames are checked.
const CHECKED_PER_BYTE = 64;
const MAX_DEBT_BYTES = 65_536;
const SHORT_FRAME_BYTES = 256;

/** Decodes frames whose size is fixed or follows from their header. */
export class SizedDecoder extends FrameDecoder {
  private readonly hasMagic: boolean;
  /** The checksum and the end marker. */
  private readonly trailerBytes: number;
  private readonly leastBodyBytes: number;
  private readonly isPlain: boolean;
  /** Of the frame at the buffer's start, once its header is read: its whole size, and where its length ends. */
  private frameBytes = INCOMPLETE;
  private lengthEnd = 0;
  private debtPaidAt = 0;
  private lost = false;

  constructor(private readonly format: SizedFormat) {
    super();
    this.hasMagic = format.magic.length > 0;
    this.trailerBytes = (format.checksum?.size ?? 0) + format.endMagic.length;
    this.leastBodyBytes = format.header === 'json' ? JSON_LENGTH_BYTES : format.afterLength;
    this.isPlain = format.kind === 'length' && format.header === undefined;
  }

  get isIdle(): boolean {
    return this.buffer.size === 0;
  }

  get isLost(): boolean {
    return this.lost;
  }

  interrupt(): void {
    this.lost = !this.hasMagic;
  }

  protected scan(sink: FrameSink, budget: Budget, ending: boolean): boolean {
    const { buffer } = this;
    const { checksum, endMagic, noNesting } = this.format;
    while (buffer.start < buffer.end) {
      if (budget.left <= 0) return false;
      if (this.lost) this.reject(sink, budget, 'STREAM_LOST');
      else if (this.frameBytes === INCOMPLETE && !this.readHeader(sink, budget)) break;
      const { frameBytes } = this;
      if (frameBytes === INCOMPLETE) continue;
      const { start } = buffer;
      const end = start + frameBytes;
      if (noNesting && this.holdsFrame(Math.min(end, buffer.end), budget)) {
        this.reject(sink, budget, 'CUT_SHORT');
        continue;
      }
      if (end > buffer.end) {
        if (ending && this.skipFalseStart(budget)) continue;
        break;
      }
      const checkedEnd = end - endMagic.length;
      if (checkedEnd < end && !buffer.matches(endMagic, checkedEnd)) {
        this.reject(sink, budget, 'BAD_END');
        continue;
      }
      budget.left -= frameBytes;
      if (checksum && !checksum.matches(buffer.bytes, start, checkedEnd)) {
        this.debtPaidAt =
          Math.max(this.debtPaidAt, buffer.position) + Math.ceil(frameBytes / CHECKED_PER_BYTE);
        this.reject(sink, budget, 'BAD_CHECKSUM');
        continue;
      }
      budget.left -= MESSAGE_COST;
      this.reportSkipped(sink);
      this.frameBytes = INCOMPLETE;
      buffer.start = end;
      const bodyEnd = end - this.trailerBytes;
      if (this.isPlain) sink.frame(buffer.view(start + this.format.strip, bodyEnd));
      else this.emit(sink, start, bodyEnd);
    }
    return true;
  }

  /** Sets `frameBytes`, or drops bytes that start no frame. Returns false if it needs more bytes. */
  private readHeader(sink: FrameSink, budget: Budget): boolean {
    if (this.hasMagic && !this.seek(this.format.magic, budget)) return false;
    const size = this.measure(this.buffer.start);
    if (size === INCOMPLETE) return false;
    if (size < 0) this.reject(sink, budget, size === TOO_LARGE ? 'FRAME_TOO_LARGE' : 'BAD_LENGTH');
    else if (size > SHORT_FRAME_BYTES && this.debtPaidAt - this.buffer.position > MAX_DEBT_BYTES) {
      this.reject(sink, budget, 'BYTES_SKIPPED');
    } else this.frameBytes = size;
    return true;
  }

  /** Whether a sound frame lies between the buffer's first byte and `end`. */
  private holdsFrame(end: number, budget: Budget): boolean {
    const { buffer } = this;
    const { magic, endMagic, checksum } = this.format;
    const held = buffer.view(buffer.start, end);
    budget.left -= held.length;
    for (
      let markers = 0, checks = 0, at = 0;
      markers < MAX_INNER_MARKERS && checks < MAX_INNER_CHECKS;
      markers++
    ) {
      at = held.indexOf(magic, at + 1);
      if (at < 0) break;
      const start = buffer.start + at;
      const size = this.measure(start);
      const checkedEnd = start + size - endMagic.length;
      if (size <= 0 || start + size > end || !buffer.matches(endMagic, checkedEnd)) continue;
      budget.left -= size;
      checks++;
      if (checksum?.matches(buffer.bytes, start, checkedEnd) ?? true) return true;
    }
    return false;
  }

  private measure(start: number): number {
    const { bytes, end } = this.buffer;
    const { kind, lengthOffset, lengthBytes, littleEndian, lengthAdjust, maxFrameBytes, header } =
      this.format;
    const from = start + lengthOffset;
    let to = from + lengthBytes;
    let length = 0;
    if (to > end) return INCOMPLETE;
    if (kind === 'varint') {
      for (let scale = 1, byte = 0x80; byte >= 0x80 && length <= maxFrameBytes; scale *= 128) {
        if (to - from === MAX_VARINT_BYTES) return IMPOSSIBLE;
        if (to === end) return INCOMPLETE;
        byte = bytes[to++] ?? 0;
        length += (byte & 0x7f) * scale;
      }
    } else if (littleEndian) for (let at = to - 1; at >= from; at--) length = length * 256 + (bytes[at] ?? 0);
    else for (let at = from; at < to; at++) length = length * 256 + (bytes[at] ?? 0);

    length += lengthAdjust;
    const bodyBytes = length - this.leastBodyBytes;
    if (bodyBytes < 0) return IMPOSSIBLE;
    if (bodyBytes > maxFrameBytes) return TOO_LARGE;
    if (header === 'json') {
      if (to + JSON_LENGTH_BYTES > end) return INCOMPLETE;
      if (this.jsonBytesAt(to) > bodyBytes) return IMPOSSIBLE;
    }
    this.lengthEnd = to - start;
    return this.lengthEnd + length + this.trailerBytes;
  }

  private jsonBytesAt(at: number): number {
    return this.format.littleEndian ? this.buffer.bytes.readUInt32LE(at) : this.buffer.bytes.readUInt32BE(at);
  }

  private emit(sink: FrameSink, start: number, end: number): void {
    const { buffer } = this;
    const { kind, header, magic, lengthOffset, afterLength, strip, reverse, trimNuls } = this.format;
    const lengthEnd = start + this.lengthEnd;
    if (header === 'json') {
      const jsonStart = lengthEnd + JSON_LENGTH_BYTES;
      const jsonEnd = jsonStart + this.jsonBytesAt(lengthEnd);
      sink.frame(
        buffer.view(start + strip < lengthEnd ? start + strip : jsonEnd, end),
        buffer.view(jsonStart, jsonEnd),
      );
    } else if (kind === 'length') {
      const before = buffer.view(start + magic.length, start + lengthOffset);
      const other = afterLength
        ? Buffer.concat([before, buffer.view(lengthEnd, lengthEnd + afterLength)])
        : before;
      sink.frame(buffer.view(Math.min(start + strip, end), end), other);
    } else {
      const body = buffer.view(lengthEnd, end);
      if (reverse) body.reverse();
      sink.frame(trimNuls ? body.subarray(0, body.findLastIndex((byte) => byte !== 0) + 1) : body);
    }
  }

  /** Noise that looked like a header may have been holding up real frames, which their checksums or end markers can vouch for. */
  private skipFalseStart(budget: Budget): boolean {
    const { buffer } = this;
    const next =
      this.hasMagic && this.trailerBytes > 0 ? buffer.find(this.format.magic, buffer.start + 1) : -1;
    if (next < 0) return false;
    budget.left -= REJECTION_COST + next - buffer.start;
    this.frameBytes = INCOMPLETE;
    this.skip(next - buffer.start, 'BYTES_SKIPPED');
    return true;
  }

  private reject(sink: FrameSink, budget: Budget, cause: Cause): void {
    const { buffer } = this;
    budget.left -= REJECTION_COST;
    this.frameBytes = INCOMPLETE;
    if (this.hasMagic) this.skip(1, cause);
    else {
      const rest = buffer.view(buffer.start, buffer.end);
      buffer.start = buffer.end;
      this.lost = true;
      sink.fault(lostFault(cause), rest);
    }
  }
}
