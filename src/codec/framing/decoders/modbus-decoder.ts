import type { ModbusFormat } from '../format/format';
import { FrameDecoder, MESSAGE_COST, REJECTION_COST, type Budget, type FrameSink } from './decoder';

const INCOMPLETE = 0;
const NO_FRAME = -1;
const CRC_BYTES = 2;
/** The unit, the function, and a count of bytes or an exception's code. */
const HEAD_BYTES = 3;
const EXCEPTION = 0x80;
const ILLEGAL_FUNCTION = 1;

/** By function: the bytes of a reply before its CRC, where they are not counted in it. */
const COUNTED = 0;
const REPLY_BYTES = new Map([
  ...[0x01, 0x02, 0x03, 0x04, 0x0c, 0x11, 0x14, 0x15, 0x17].map((code) => [code, COUNTED] as const),
  ...[0x05, 0x06, 0x08, 0x0b, 0x0f, 0x10].map((code) => [code, 6] as const),
  [0x07, 3],
  [0x16, 8],
]);

/** Decodes Modbus RTU replies. The pauses between them are lost on the way here, so only a CRC shows where one starts. */
export class ModbusDecoder extends FrameDecoder {
  readonly isLost = false;
  /** Whether the last thing found was no frame. */
  private isSearching = false;

  constructor(private readonly format: ModbusFormat) {
    super();
  }

  get isIdle(): boolean {
    return this.buffer.size === 0;
  }

  interrupt(): void {
    this.isSearching = true;
  }

  protected scan(sink: FrameSink, budget: Budget, ending: boolean): boolean {
    const { buffer } = this;
    while (buffer.start < buffer.end) {
      if (budget.left <= 0) return false;
      const { start } = buffer;
      const size = this.measure(start);
      if (size === INCOMPLETE) break;
      if (start + size > buffer.end) {
        const next = this.findLater(ending || this.isSearching, budget);
        if (next === undefined) break;
        this.skip(next - start, 'CUT_SHORT');
      } else if (this.isSound(start, budget)) {
        budget.left -= MESSAGE_COST;
        this.reportSkipped(sink);
        this.isSearching = false;
        buffer.start += size;
        sink.frame(buffer.view(start, buffer.start - CRC_BYTES));
      } else {
        budget.left -= REJECTION_COST;
        this.skip(1, size === NO_FRAME || this.isSearching ? 'BYTES_SKIPPED' : 'BAD_CHECKSUM');
        this.isSearching = true;
      }
    }
    return true;
  }

  private measure(at: number): number {
    const { bytes, end } = this.buffer;
    if (at + HEAD_BYTES > end) return INCOMPLETE;
    const [code, third] = [bytes[at + 1] ?? 0, bytes[at + 2] ?? 0];
    const known = REPLY_BYTES.get(code & ~EXCEPTION);
    // Unit 0 is a broadcast, to which nobody replies.
    if (bytes[at] === 0) return NO_FRAME;
    if (code & EXCEPTION)
      return known !== undefined || third === ILLEGAL_FUNCTION ? HEAD_BYTES + CRC_BYTES : NO_FRAME;
    const size = known === COUNTED ? HEAD_BYTES + third : known;
    return size === undefined || size > this.format.maxFrameBytes ? NO_FRAME : size + CRC_BYTES;
  }

  private isSound(at: number, budget: Budget): boolean {
    const size = this.measure(at);
    if (size <= 0 || at + size > this.buffer.end) return false;
    budget.left -= size;
    return this.format.checksum.matches(this.buffer.bytes, at, at + size);
  }

  /**
   * A damaged count must not hold up the replies behind it. But the registers of a good reply that is still arriving may
   * pass for a frame, so unless `inDoubt` it takes one from the same unit, or two in a row.
   */
  private findLater(inDoubt: boolean, budget: Budget): number | undefined {
    const { bytes, start, end } = this.buffer;
    for (let at = start + 1; at < end; at++) {
      if (!this.isSound(at, budget)) continue;
      if (inDoubt || bytes[at] === bytes[start] || this.isSound(at + this.measure(at), budget)) return at;
    }
    return undefined;
  }
}
