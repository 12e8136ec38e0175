type Compute = (bytes: Buffer, start: number, end: number) => number;

/** The sum of the bytes in so many bits. A `sign` of -1 negates it, and a `start` of -1 besides inverts it. */
function sum(bits: number, sign = 1, start = 0): Compute {
  const mask = 2 ** bits - 1;
  return (bytes, from, end) => {
    let value = 0;
    for (let at = from; at < end; at++) value = (value + (bytes[at] ?? 0)) & 0xffff;
    return (start + sign * value) & mask;
  };
}

/** The sum of the running sums, above the sum itself. */
function fletcher(modulus: number): Compute {
  return (bytes, start, end) => {
    let [low, high] = [0, 0];
    for (let at = start; at < end; at++) {
      low = (low + (bytes[at] ?? 0)) % modulus;
      high = (high + low) % modulus;
    }
    return high * 256 + low;
  };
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
function crc(bits: number, polynomial: number, initial: number, finalXor = 0): Compute {
  const spare = 32 - bits;
  const table = tableOf(
    (byte) => byte << 24,
    (value) => (value << 1) ^ (value < 0 ? polynomial << spare : 0),
  );
  return (bytes, start, end) => {
    let value = initial << spare;
    for (let at = start; at < end; at++)
      value = (value << 8) ^ (table[(value >>> 24) ^ (bytes[at] ?? 0)] ?? 0);
    return ((value >>> spare) ^ finalXor) >>> 0;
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

/** A CRC as catalogues give it. */
export interface CrcParameters {
  readonly bits: number;
  readonly polynomial: number;
  readonly initial: number;
  readonly reflected: boolean;
  readonly finalXor: number;
}

function crcAlgorithm({ bits, polynomial, initial, reflected, finalXor }: CrcParameters): Algorithm {
  const reflect = (value: number): number =>
    parseInt(value.toString(2).padStart(bits, '0').split('').reverse().join(''), 2);
  return {
    size: Math.ceil(bits / 8),
    make: () =>
      reflected
        ? reflectedCrc(reflect(polynomial), reflect(initial), finalXor)
        : crc(bits, polynomial, initial, finalXor),
  };
}

interface Algorithm {
  readonly size: number;
  readonly make: () => Compute;
  /** Set where the checksum's own standard sends the low byte first. */
  readonly littleEndian?: true;
}

const ALGORITHMS = {
  sum: { size: 1, make: () => sum(8) },
  'sum-negated': { size: 1, make: () => sum(8, -1) },
  'sum-inverted': { size: 1, make: () => sum(8, -1, -1) },
  sum16: { size: 2, make: () => sum(16) },
  'sum16-negated': { size: 2, make: () => sum(16, -1) },
  fletcher8: { size: 2, make: () => fletcher(256), littleEndian: true },
  fletcher16: { size: 2, make: () => fletcher(255) },
  xor: { size: 1, make: () => xor },
  crc8: { size: 1, make: () => crc(8, 0x07, 0) },
  'crc8-maxim': { size: 1, make: () => reflectedCrc(0x8c, 0) },
  'crc16-ccitt': { size: 2, make: () => crc(16, 0x1021, 0xffff) },
  'crc16-xmodem': { size: 2, make: () => crc(16, 0x1021, 0) },
  'crc16-kermit': { size: 2, make: () => reflectedCrc(0x8408, 0), littleEndian: true },
  'crc16-modbus': { size: 2, make: () => reflectedCrc(0xa001, 0xffff), littleEndian: true },
  'crc16-arc': { size: 2, make: () => reflectedCrc(0xa001, 0), littleEndian: true },
  crc32: { size: 4, make: () => reflectedCrc(0xedb88320, -1, -1) },
} satisfies Record<string, Algorithm>;

export type ChecksumName = keyof typeof ALGORITHMS;
export const CHECKSUM_NAMES = Object.keys(ALGORITHMS) as readonly ChecksumName[];

export const isLittleEndianByStandard = (name: ChecksumName): boolean => 'littleEndian' in ALGORITHMS[name];

interface ChecksumOptions {
  /** How many bytes just before the checksum it does not cover. */
  readonly omit?: number;
  /** Two hex digits for each byte. */
  readonly asText?: boolean;
}

/** The last bytes of a frame, computed over everything from the offset `from` up to them. */
export class Checksum {
  /** What it takes in a frame. */
  readonly size: number;
  private readonly width: number;
  private readonly omit: number;
  private readonly compute: Compute;

  constructor(
    kind: ChecksumName | CrcParameters,
    private readonly from: number,
    private readonly littleEndian: boolean,
    { omit = 0, asText = false }: ChecksumOptions = {},
  ) {
    const algorithm = typeof kind === 'string' ? ALGORITHMS[kind] : crcAlgorithm(kind);
    this.width = algorithm.size;
    this.size = asText ? 2 * this.width : this.width;
    this.omit = omit;
    this.compute = algorithm.make();
  }

  get isText(): boolean {
    return this.size > this.width;
  }

  matches(bytes: Buffer, start: number, end: number): boolean {
    const at = end - this.size;
    if (at < start) return false;
    const sent = this.isText ? this.readText(bytes.toString('latin1', at, end)) : this.read(bytes, at);
    return sent === this.compute(bytes, start + this.from, at - this.omit);
  }

  /** Fills in the room left at the end of `frame`. */
  seal(frame: Buffer): Buffer {
    const at = frame.length - this.size;
    const value = this.compute(frame, this.from, at - this.omit);
    if (this.littleEndian) frame.writeUIntLE(value, at, this.width);
    else frame.writeUIntBE(value, at, this.width);
    if (this.isText) frame.write(frame.toString('hex', at, at + this.width).toUpperCase(), at, 'latin1');
    return frame;
  }

  private read(bytes: Buffer, at: number): number {
    return this.littleEndian ? bytes.readUIntLE(at, this.width) : bytes.readUIntBE(at, this.width);
  }

  private readText(digits: string): number | undefined {
    const bytes = Buffer.from(digits, 'hex');
    return bytes.length === this.width ? this.read(bytes, 0) : undefined;
  }
}
