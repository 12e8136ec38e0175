// Byte escaping that the settings describe, as in XBee's API mode 2 and DLE STX … DLE ETX.

/** A special byte is sent as `escape`, and then itself XOR `mask`. */
export class Escaping {
  private readonly special = new Uint8Array(256);

  constructor(
    readonly escape: number,
    private readonly mask: number,
    special: readonly number[],
  ) {
    for (const byte of [escape, ...special]) this.special[byte] = 1;
  }

  /** The byte that `second` stands for after an escape, or -1 if no sender writes that. */
  restore(second: number): number {
    return this.special[second ^ this.mask] ? second ^ this.mask : -1;
  }

  pack(bytes: Buffer): Buffer {
    const wire = Buffer.allocUnsafe(bytes.length * 2);
    let size = 0;
    for (const byte of bytes) {
      if (this.special[byte]) wire[size++] = this.escape;
      wire[size++] = this.special[byte] ? byte ^ this.mask : byte;
    }
    return wire.subarray(0, size);
  }

  /** A copy of a frame in which the escapes from `from` to `to`, which are known to be sound, are undone. */
  unpack(wire: Buffer, from: number, to: number): Buffer {
    const frame = Buffer.from(wire);
    let size = from;
    for (let at = from; at < to; at++) {
      const byte = wire[at] ?? 0;
      frame[size++] = byte === this.escape ? (wire[++at] ?? 0) ^ this.mask : byte;
    }
    return frame.subarray(0, size + wire.copy(frame, size, to));
  }
}
