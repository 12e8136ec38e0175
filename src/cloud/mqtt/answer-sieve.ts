const PUBACK = 0x40;
// An id, and on MQTT 5 a reason code and an empty list of properties.
const SHORTEST = 2;
const LONGEST = 4;

/**
 * Takes plain acknowledgements out of what a broker sends. MQTT.js spends a tick on each, and V8 may have decided
 * while Node-RED started to make ticks in the old heap, where a backlog's million add 100 MB before they are collected.
 */
export class AnswerSieve {
  /** Within a packet that is passed on: its length is being read, or so many of its bytes are still to come. */
  private lengthFactor = 0;
  private left = 0;

  /** @param take Tells whether the answer was one that it waited for. */
  constructor(private readonly take: (id: number, code: number) => boolean) {}

  /** What is left of the chunk. An answer that is cut in two by the chunk's end stays in. */
  sift(chunk: Buffer): Buffer {
    const kept: Buffer[] = [];
    let from = 0;
    for (let at = 0; at < chunk.length;) {
      const taken = this.lengthFactor === 0 && this.left === 0 ? this.takeAnswer(chunk, at) : 0;
      if (taken === 0) at += this.pass(chunk, at);
      else {
        if (at > from) kept.push(chunk.subarray(from, at));
        from = at += taken;
      }
    }
    return from === 0 ? chunk : Buffer.concat([...kept, chunk.subarray(from)]);
  }

  private takeAnswer(chunk: Buffer, at: number): number {
    const length = chunk[at + 1] ?? 0;
    if (chunk[at] !== PUBACK || length < SHORTEST || length > LONGEST || at + 2 + length > chunk.length)
      return 0;
    const code = length > SHORTEST ? chunk.readUInt8(at + 4) : 0;
    return this.take(chunk.readUInt16BE(at + 2), code) ? 2 + length : 0;
  }

  /** Goes over a packet's first byte, a byte of its length, or as much of its body as is there. */
  private pass(chunk: Buffer, at: number): number {
    if (this.lengthFactor > 0) {
      const byte = chunk.readUInt8(at);
      this.left += (byte & 0x7f) * this.lengthFactor;
      this.lengthFactor = byte & 0x80 ? this.lengthFactor * 0x80 : 0;
      return 1;
    }
    if (this.left === 0) return (this.lengthFactor = 1);
    const count = Math.min(this.left, chunk.length - at);
    this.left -= count;
    return count;
  }
}
