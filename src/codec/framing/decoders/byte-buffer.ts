const NOTHING = Buffer.alloc(0);
const FIRST_BLOCK_BYTES = 128;
const USUAL_BLOCK_BYTES = 8192;

/**
 * The bytes of one stream that are not yet decoded, from `start` to `end` of `bytes`. Each piece is copied in, and no
 * byte of a block is written twice, so a view stays as it is whatever the sender or the stream does later.
 */
export class ByteBuffer {
  bytes: Buffer = NOTHING;
  start = 0;
  end = 0;
  // The getters of a Buffer for these three are slow.
  private memory: ArrayBufferLike = NOTHING.buffer;
  private memoryOffset = 0;
  private capacity = 0;
  private blockPosition = 0;
  private leastBlockBytes = FIRST_BLOCK_BYTES;

  get size(): number {
    return this.end - this.start;
  }

  /** How many bytes of the stream lie before `start`. */
  get position(): number {
    return this.blockPosition + this.start;
  }

  append(piece: Buffer): void {
    const count = piece.length;
    if (this.end + count > this.capacity) {
      // Doubling what is held keeps a long frame linear in time, and its memory in step with the bytes received.
      this.moveTo(Math.max(this.size * 2 + count, this.leastBlockBytes));
      this.leastBlockBytes = Math.min(this.leastBlockBytes * 2, USUAL_BLOCK_BYTES);
    }
    this.bytes.set(piece, this.end);
    this.end += count;
  }

  view(from: number, to: number): Buffer {
    return Buffer.from(this.memory, this.memoryOffset + from, to - from);
  }

  /** Where `mark` next starts, or -1. */
  find(mark: Buffer, from: number): number {
    // Near marks are found before a call into Buffer would have begun; and the block's unused end must not be searched.
    const { bytes, end } = this;
    const first = mark[0];
    const near = Math.min(from + 48, end);
    let at = from;
    while (at < near && bytes[at] !== first) at++;
    if (at + mark.length > end) return -1;
    if (this.matches(mark, at)) return at;
    const found = this.view(at, end).indexOf(mark);
    return found < 0 ? -1 : at + found;
  }

  /** Whether the bytes from `at` agree with `mark` as far as they have arrived. */
  matches(mark: Buffer, at: number): boolean {
    const count = Math.min(mark.length, this.end - at);
    for (let index = 0; index < count; index++) if (this.bytes[at + index] !== mark[index]) return false;
    return true;
  }

  /** Lets go of a large block that holds little. */
  shrink(): void {
    if (this.capacity > USUAL_BLOCK_BYTES && this.size < this.capacity / 4) this.moveTo(this.size);
  }

  private moveTo(capacity: number): void {
    const block = capacity === 0 ? NOTHING : Buffer.allocUnsafe(capacity);
    if (this.size > 0) block.set(this.view(this.start, this.end));
    this.blockPosition += this.start;
    this.end -= this.start;
    this.start = 0;
    this.bytes = block;
    this.memory = block.buffer;
    this.memoryOffset = block.byteOffset;
    this.capacity = capacity;
  }
}
