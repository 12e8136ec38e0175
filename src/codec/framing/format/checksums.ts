type Compute = (bytes: Buffer, start: number, end: number) => number;

function sum(bytes: Buffer, start: number, end: number): number {
  let value = 0;
  for (let at = start; at < end; at++) value = (value + (bytes[at] ?? 0)) & 0xff;
  return value;
}

function negatedSum16(bytes: Buffer, start: number, end: number): number {
  let value = 0;
  for (let at = start; at < end; at++) value = (value - (bytes[at] ?? 0)) & 0xffff;
  return value;
}

function xor(bytes: Buffer, start: number, end: number): number {
  let value = 0;
  for (let at = start; at < end; at++) value ^= bytes[at] ?? 0;
  return value;
}

function tableOf(first: (byte: number) => number, shift: (value: number) => number): Int32Array {
  return Int32Array.from({ length: 256 }, (_, byte) => {
    let value = first(byte);
    for (let bit = 0; bit < 8; bit++) value = shift(value);
    return value;
  });
}

/** A CRC that takes the highest bit of each byte first. It runs in the top bits of a 32-bit register. */
function crc(bits: number, polynomial: number, initial: number): Compute {
  const spare = 32 - bits;
  const table = tableOf(
    (byte) => byte << 24,
    (value) => (value << 1) ^ (value < 0 ? polynomial << spare : 0),
  );
  return (bytes, start, end) => {
    let value = initial << spare;
    for (let at = start; at < end; at++)
      value = (value << 8) ^ (table[(value >>> 24) ^ (bytes[at] ?? 0)] ?? 0);
    return value >>> spare;
  };
}

function reflectedCrc(polynomial: number, initial: number, finalXor = 0): Compute {
  const table = tableOf(
    (byte) => byte,
    (value) => (value >>> 1) ^ (value & 1 ? polynomial : 0),
  );
  return (bytes, start, end) => {
    let value = initial;
    for (let at = start; at < end; at++)
      value = (value >>> 8) ^ (table[(value ^ (bytes[at] ?? 0)) & 0xff] ?? 0);
    return (value ^ finalXor) >>> 0;
  };
}

interface Algorithm {
  readonly size: number;
  readonly make: () => Compute;
  /** Set where the checksum's own standard sends the low byte first. */
  readonly littleEndian?: true;
}

const ALGORITHMS = {
  sum: { size: 1, make: () => sum },
  'sum16-negated': { size: 2, make: () => negatedSum16 },
  xor: { size: 1, make: () => xor },
  crc8: { size: 1, make: () => crc(8, 0x07, 0) },
  'crc8-maxim': { size: 1, make: () => reflectedCrc(0x8c, 0) },
  'crc16-ccitt': { size: 2, make: () => crc(16, 0x1021, 0xffff) },
  'crc16-xmodem': { size: 2, make: () => crc(16, 0x1021, 0) },
  'crc16-kermit': { size: 2, make: () => reflectedCrc(0x8408, 0), littleEndian: true },
  'crc16-modbus': { size: 2, make: () => reflectedCrc(0xa001, 0xffff), littleEndian: true },
  crc32: { size: 4, make: () => reflectedCrc(0xedb88320, -1, -1) },
} satisfies Record<string, Algorithm>;

export type ChecksumName = keyof typeof ALGORITHMS;
export const CHECKSUM_NAMES = Object.keys(ALGORITHMS) as readonly ChecksumName[];

export const isLittleEndianByStandard = (name: ChecksumName): boolean => 'littleEndian' in ALGORITHMS[name];

/** The last bytes of a frame, computed over everything from the offset `from` up to them. */
export class Checksum {
  readonly size: number;
  private readonly compute: Compute;

  constructor(
    name: ChecksumName,
    private readonly from: number,
    private readonly littleEndian: boolean,
  ) {
    this.size = ALGORITHMS[name].size;
    this.compute = ALGORITHMS[name].make();
  }

  matches(bytes: Buffer, start: number, end: number): boolean {
    const at = end - this.size;
    if (at < start) return false;
    const sent = this.littleEndian ? bytes.readUIntLE(at, this.size) : bytes.readUIntBE(at, this.size);
    return sent === this.compute(bytes, start + this.from, at);
  }

  /** Fills in the room left at the end of `frame`. */
  seal(frame: Buffer): Buffer {
    const at = frame.length - this.size;
    const value = this.compute(frame, this.from, at);
    if (this.littleEndian) frame.writeUIntLE(value, at, this.size);
    else frame.writeUIntBE(value, at, this.size);
    return frame;
  }
}
