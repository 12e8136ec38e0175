/** No Bluetooth packet is longer, and no capture program keeps more of any other kind. */
export const LONGEST_PACKET = 262_144;

export interface CapturedEvent {
  /** An HCI event without its H4 type byte. */
  readonly event: Buffer;
  /** Milliseconds on the recorder's clock. */
  readonly time: number;
}

/** A format of capture file: a header, and then records. */
export interface Container {
  readonly headerBytes: number;
  /** How many of a record's first bytes tell its size. */
  readonly leadBytes: number;
  /** The size of the record at `at`, or `undefined` if no sound record starts so. */
  sizeAt(bytes: Buffer, at: number): number | undefined;
  /** The event in a whole record, if it holds one. Throws a `RangeError` if the record is too short for its kind. */
  read(record: Buffer): CapturedEvent | undefined;
  /** The link type of a capture that, so far, has no Bluetooth LE in it. */
  readonly foreignLinkType: number | undefined;
}

/** Reads numbers in the byte order of the machine that wrote a file. */
export function numbersIn(
  littleEndian: boolean,
): Record<'u16' | 'u32', (bytes: Buffer, at: number) => number> {
  return littleEndian
    ? { u16: (bytes, at) => bytes.readUInt16LE(at), u32: (bytes, at) => bytes.readUInt32LE(at) }
    : { u16: (bytes, at) => bytes.readUInt16BE(at), u32: (bytes, at) => bytes.readUInt32BE(at) };
}
