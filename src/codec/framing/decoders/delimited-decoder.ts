import { FrameDecoder, MESSAGE_COST, type Budget, type FrameSink } from './decoder';
import type { Cause } from '../format/faults';
import type { DelimitedFormat } from '../format/format';
import { stuffingOf, type Stuffing } from '../format/stuffing';

const DELIMITER_COST = 64;

/** Decodes frames that end in a delimiter. */
export class DelimitedDecoder extends FrameDecoder {
  readonly isLost = false;
  private readonly stuffing: Stuffing;
  private readonly maxWireBytes: number;
  /** How many held bytes are known to start no delimiter. */
  private searched = 0;
  /** Why everything up to the next delimiter is being dropped. */
  private dropping: Cause | undefined;

  constructor(private readonly format: DelimitedFormat) {
    super();
    this.stuffing = stuffingOf(format);
    this.maxWireBytes = this.stuffing.widest(format.maxFrameBytes + (format.checksum?.size ?? 0));
  }

  get isIdle(): boolean {
    return this.dropping === undefined && this.buffer.size === 0;
  }

  interrupt(): void {
    this.dropping = 'BYTES_SKIPPED';
  }

  protected scan(sink: FrameSink, budget: Budget): boolean {
    const { buffer } = this;
    const { delimiter } = this.format;
    while (buffer.start < buffer.end) {
      if (budget.left <= 0) return false;
      const from = buffer.start + this.searched;
      const end = buffer.find(delimiter, from);
      if (end < 0) {
        budget.left -= buffer.end - from;
        this.awaitDelimiter();
        break;
      }
      const size = end - buffer.start + delimiter.length;
      budget.left -= size + DELIMITER_COST;
      const body = this.dropping ?? this.unpack(end);
      this.searched = 0;
      this.dropping = undefined;
      if (typeof body === 'string') this.skip(size, body);
      else {
        buffer.start += size;
        if (!body) continue;
        budget.left -= MESSAGE_COST;
        this.reportSkipped(sink);
        sink.frame(body);
      }
    }
    return true;
  }

  private awaitDelimiter(): void {
    // The last bytes may be the start of a delimiter.
    this.searched = Math.max(this.buffer.size - this.format.delimiter.length + 1, 0);
    if (this.searched > this.maxWireBytes) this.dropping ??= 'FRAME_TOO_LARGE';
    if (this.dropping === undefined) return;
    this.skip(this.searched, this.dropping);
    this.searched = 0;
  }

  /** The body that ends at `end`, what is wrong with it, or nothing where delimiters only pad the stream. */
  private unpack(end: number): Buffer | Cause | undefined {
    const { buffer, stuffing } = this;
    const { checksum, maxFrameBytes, kind } = this.format;
    if (end === buffer.start && !stuffing.keepsEmpty) return undefined;
    if (end - buffer.start > this.maxWireBytes) return 'FRAME_TOO_LARGE';
    let body = stuffing.unpack(buffer.view(buffer.start, end));
    if (!body) return 'BAD_FRAME';
    if (kind === 'lines' && body.length === 0 && !stuffing.keepsEmpty) return undefined;
    if (checksum) {
      if (!checksum.matches(body, 0, body.length)) return 'BAD_CHECKSUM';
      body = body.subarray(0, -checksum.size);
    }
    return body.length > maxFrameBytes ? 'FRAME_TOO_LARGE' : body;
  }
}
