/** A packet is held in memory whole, and MQTT allows 256 MB. */
export const MAX_INCOMING_BYTES = 16 * 2 ** 20;

const PUBLISH = 3;
const PUBACK_BYTE = 0x40;
const MAX_HEADER_BYTES = 5;
const NOTHING = Buffer.alloc(0);

export interface InboundFilterListener {
  /** Tells whether it has dealt with the acknowledgement. */
  acknowledged(id: number, code: number): boolean;
  /** A message is too large, and is being passed over. */
  skipped(bytes: number): void;
  /** What comes is no MQTT. */
  garbled(): void;
}

/**
 * Takes out of a broker's bytes what MQTT.js should not see: packets that would fill the memory, and the
 * acknowledgements of a drain, for each of which it would make several objects and take a tick.
 */
export class InboundFilter {
  /** The start of a fixed header whose end has not come yet. */
  private held: Buffer = NOTHING;
  /** How much of the current packet is still to come. */
  private left = 0;
  private isPassing = true;

  constructor(private readonly listener: InboundFilterListener) {}

  /** Puts itself between the stream and what that is piped to. The pipe still pauses the stream. */
  insertInto(stream: NodeJS.EventEmitter): void {
    const readers = stream.listeners('data') as ((bytes: Buffer) => void)[];
    stream.on('data', (bytes: Buffer) => {
      for (const piece of this.process(bytes)) for (const read of readers) read(piece);
    });
    for (const read of readers) stream.off('data', read);
  }

  /** Returns the pieces that are to be passed on. */
  process(chunk: Buffer): Buffer[] {
    const bytes = this.held.length > 0 ? Buffer.concat([this.held, chunk]) : chunk;
    const pieces: Buffer[] = [];
    this.held = NOTHING;
    let [start, at] = [0, 0];
    while (at < bytes.length) {
      if (this.left === 0 && !this.begin(bytes, at)) {
        this.held = bytes.subarray(at);
        break;
      }
      const end = Math.min(at + this.left, bytes.length);
      if (!this.isPassing) {
        if (at > start) pieces.push(bytes.subarray(start, at));
        start = end;
      }
      this.left -= end - at;
      at = end;
    }
    if (at > start) pieces.push(bytes.subarray(start, at));
    return pieces;
  }

  /** Decides on the packet that starts at `at`. Tells whether its fixed header was whole. */
  private begin(bytes: Buffer, at: number): boolean {
    let length = 0;
    let header = 1;
    for (let byte = 0x80; byte >= 0x80; header++) {
      if (header === MAX_HEADER_BYTES) return this.giveUp();
      if (at + header >= bytes.length) return false;
      byte = bytes.readUInt8(at + header);
      length |= (byte & 0x7f) << (7 * (header - 1));
    }
    const first = bytes.readUInt8(at);
    this.left = header + length;
    this.isPassing = this.left <= MAX_INCOMING_BYTES;
    if (!this.isPassing) {
      if (first >> 4 !== PUBLISH) return this.giveUp();
      this.listener.skipped(this.left);
    } else if (first === PUBACK_BYTE && length >= 2 && at + this.left <= bytes.length) {
      const code = length > 2 ? bytes.readUInt8(at + header + 2) : 0;
      this.isPassing = !this.listener.acknowledged(bytes.readUInt16BE(at + header), code);
    }
    return true;
  }

  private giveUp(): true {
    [this.left, this.isPassing] = [Infinity, false];
    this.listener.garbled();
    return true;
  }
}
