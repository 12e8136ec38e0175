// The ways in which delimited formats keep their delimiter out of a frame.
import { EdgeError } from '../../../base/errors';
import type { DelimitedFormat } from './format';

export interface Stuffing {
  /** The most bytes that a body of this size takes before its delimiter. */
  readonly widest: (bodyBytes: number) => number;
  /** The body with its delimiters. */
  readonly pack: (body: Buffer) => Buffer;
  /** Returns nothing if the bytes break the rules. Leaves them unchanged. */
  readonly unpack: (wire: Buffer) => Buffer | undefined;
  /** Whether two delimiters in a row hold a frame. */
  readonly keepsEmpty: boolean;
}

const [END, ESC, ESC_END, ESC_ESC] = [0xc0, 0xdb, 0xdc, 0xdd];
const [LF, CR] = [0x0a, 0x0d];
const LONGEST_RUN = 254;

const unfit = (text: string): EdgeError => new EdgeError('INVALID_PAYLOAD', text);

const slip: Stuffing = {
  keepsEmpty: false,
  widest: (bodyBytes) => bodyBytes * 2,
  pack(body) {
    if (body.length === 0) throw unfit('SLIP cannot carry an empty payload. Send at least one byte.');
    const wire = Buffer.allocUnsafe(body.length * 2 + 2);
    let size = 0;
    // The first END flushes whatever noise the receiver has gathered.
    wire[size++] = END;
    for (let at = 0; at < body.length; at++) {
      const byte = body[at] ?? 0;
      if (byte === END || byte === ESC) wire[size++] = ESC;
      wire[size++] = byte === END ? ESC_END : byte === ESC ? ESC_ESC : byte;
    }
    wire[size++] = END;
    return wire.subarray(0, size);
  },
  unpack(wire) {
    if (!wire.includes(ESC)) return wire;
    const body = Buffer.allocUnsafe(wire.length);
    let size = 0;
    for (let at = 0; at < wire.length; at++) {
      let byte = wire[at] ?? 0;
      if (byte === ESC) {
        const escaped = wire[++at];
        if (escaped !== ESC_END && escaped !== ESC_ESC) return undefined;
        byte = escaped === ESC_END ? END : ESC;
      }
      body[size++] = byte;
    }
    return body.subarray(0, size);
  },
};

const cobs: Stuffing = {
  keepsEmpty: false,
  widest: (bodyBytes) => bodyBytes + Math.floor(bodyBytes / LONGEST_RUN) + 1,
  pack(body) {
    const wire = Buffer.allocUnsafe(cobs.widest(body.length) + 1);
    let codeAt = 0;
    let size = 1;
    for (let at = 0; at < body.length; at++) {
      const byte = body[at] ?? 0;
      if (byte !== 0) wire[size++] = byte;
      if (byte === 0 || (size - codeAt > LONGEST_RUN && at + 1 < body.length)) {
        wire[codeAt] = size - codeAt;
        codeAt = size++;
      }
    }
    wire[codeAt] = size - codeAt;
    wire[size++] = 0;
    return wire.subarray(0, size);
  },
  unpack(wire) {
    const body = Buffer.allocUnsafe(wire.length);
    let size = 0;
    for (let at = 0; at < wire.length;) {
      const run = (wire[at++] ?? 0) - 1;
      const runEnd = at + run;
      if (runEnd > wire.length) return undefined;
      while (at < runEnd) body[size++] = wire[at++] ?? 0;
      if (run < LONGEST_RUN && at < wire.length) body[size++] = 0;
    }
    return body.subarray(0, size);
  },
};

function lines({ delimiter, output }: DelimitedFormat): Stuffing {
  const dropsCr = delimiter.length === 1 && delimiter[0] === LF;
  const endsInCr = (bytes: Buffer): boolean => dropsCr && bytes[bytes.length - 1] === CR;
  return {
    // Streams of JSON use blank lines to keep a connection alive.
    keepsEmpty: output !== 'json',
    widest: (bodyBytes) => bodyBytes + (dropsCr ? 1 : 0),
    pack(body) {
      const wire = Buffer.concat([body, delimiter]);
      if (wire.indexOf(delimiter) < body.length) {
        throw unfit(
          'The payload holds the delimiter, so it would arrive as two frames. Remove it, or use slip or cobs.',
        );
      }
      if (endsInCr(body))
        throw unfit('The payload ends in \\r. Remove that, and set the delimiter to \\r\\n.');
      return wire;
    },
    unpack: (wire) => (endsInCr(wire) ? wire.subarray(0, -1) : wire),
  };
}

export function stuffingOf(format: DelimitedFormat): Stuffing {
  return format.kind === 'lines' ? lines(format) : { slip, cobs }[format.kind];
}
