import { EdgeError } from '../../base/errors';
import { bodyBytes, headerBytes, type Contents } from './contents';
import { countBytes, tooLongFault } from './format/faults';
import {
  isDelimited,
  JSON_LENGTH_BYTES,
  type Format,
  type MarkedFormat,
  type SizedFormat,
} from './format/format';
import { stuffingOf } from './format/stuffing';

function varint(value: number): Buffer {
  const bytes: number[] = [];
  for (; value >= 0x80; value >>>= 7) bytes.push((value & 0x7f) | 0x80);
  return Buffer.of(...bytes, value);
}

function unsigned(value: number, size: number, littleEndian: boolean): Buffer {
  const bytes = Buffer.allocUnsafe(size);
  for (let at = 0; at < size; at++, value = Math.floor(value / 256)) bytes[at] = value % 256;
  return littleEndian ? bytes : bytes.reverse();
}

function padded({ lengthAdjust: size, reverse }: SizedFormat, body: Buffer): Buffer {
  if (body.length > size) throw tooLongFault(body.length, size, 'frameBytes');
  const whole = Buffer.concat([body], size);
  return reverse ? whole.reverse() : whole;
}

/** The parts of a frame up to its checksum. */
function sizedParts(format: SizedFormat | MarkedFormat, body: Buffer, contents: Contents): Buffer[] {
  const { kind, magic, lengthOffset, lengthBytes, littleEndian, lengthAdjust, maxFrameBytes } = format;
  if (kind === 'varint') return [magic, varint(body.length), body];
  if (kind === 'fixed') return [magic, padded(format, body)];
  if (lengthBytes === 0) return [magic, body];

  const header = headerBytes(format, contents);
  const before = header.subarray(0, lengthOffset - magic.length);
  let after = header.subarray(before.length);
  if (format.header === 'json') {
    if (body.length + header.length > maxFrameBytes) {
      throw tooLongFault(body.length, Math.max(maxFrameBytes - header.length, 0), 'maxFrameBytes');
    }
    after = Buffer.concat([unsigned(header.length, JSON_LENGTH_BYTES, littleEndian), header]);
  }
  const length = after.length + body.length - lengthAdjust;
  const excess = length - (256 ** lengthBytes - 1);
  if (excess > 0) throw tooLongFault(body.length, Math.max(body.length - excess, 0), 'lengthBytes');
  if (length < 0) {
    const text = `The payload is too short for lengthAdjust. Send at least ${countBytes(body.length - length)}.`;
    throw new EdgeError('INVALID_PAYLOAD', text);
  }
  return [magic, before, unsigned(length, lengthBytes, littleEndian), after, body];
}

function sealed({ checksum }: Format, parts: Buffer[]): Buffer {
  return checksum
    ? checksum.seal(Buffer.concat([...parts, Buffer.alloc(checksum.size)]))
    : Buffer.concat(parts);
}

function markedFrame(format: MarkedFormat, payload: Buffer, contents: Contents): Buffer {
  const { magic, checksumMagic, endMagic, checksum, escaping, textBlocks } = format;
  const hasMagic = textBlocks && payload.subarray(0, magic.length).equals(magic);
  const body = hasMagic ? payload.subarray(magic.length) : payload;
  if (body.length === 0 && (textBlocks || magic.equals(endMagic)))
    throw new EdgeError(
      'INVALID_PAYLOAD',
      'This format cannot carry an empty payload. Send at least one byte.',
    );
  const frame = sealed(format, [...sizedParts(format, body, contents), checksumMagic]);
  // A checksum behind a marker of its own is not escaped.
  const innerEnd =
    frame.length - (checksumMagic.length > 0 ? checksumMagic.length + (checksum?.size ?? 0) : 0);
  const inner = frame.subarray(magic.length, innerEnd);
  const wire = Buffer.concat([magic, escaping?.pack(inner) ?? inner, frame.subarray(innerEnd), endMagic]);
  const holds = (mark: Buffer): boolean => {
    const at = wire.indexOf(mark, textBlocks ? 0 : magic.length);
    return at >= 0 && at < innerEnd;
  };
  if (
    escaping ||
    !(holds(checksumMagic.length > 0 ? checksumMagic : endMagic) || (!textBlocks && holds(magic)))
  )
    return wire;
  const text =
    'The frame would hold one of its own markers. Leave them out of the payload, or set an escape byte.';
  throw new EdgeError('INVALID_PAYLOAD', text);
}

/** One whole frame, in a buffer of its own. */
export function encodeFrame(format: Format, contents: Contents): Buffer {
  const { checksum, maxFrameBytes } = format;
  const body = bodyBytes(format, contents.payload);
  if (body.length > maxFrameBytes) throw tooLongFault(body.length, maxFrameBytes, 'maxFrameBytes');
  if (isDelimited(format)) return stuffingOf(format).pack(checksum ? sealed(format, [body]) : body);
  if (format.kind === 'modbus') return sealed(format, [body]);
  if (format.kind === 'marked') return markedFrame(format, body, contents);
  const frame = sealed(format, sizedParts(format, body, contents));
  return format.endMagic.length === 0 ? frame : Buffer.concat([frame, format.endMagic]);
}
