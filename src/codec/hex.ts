import { EdgeError } from '../base/errors';
import { quote } from '../base/text';

const SEPARATORS = /[\s,;:_\-[\]{}"']+|(?=\\x|0x)/i;
const PREFIX = /^(0x|\\x|\$)/i;

/** Reads hex as people paste it: `0a0B`, `0a 0b`, `0a:0b`, `0a-0b`, `[0xa, 0x0b]`, `\x0a\x0b`, `<Buffer 0a 0b>`. */
export function parseHex(text: string): Buffer {
  const bare = text.trim().replace(/^<(?:Buffer)?([^>]*)>$/, '$1');
  const groups = bare.split(SEPARATORS).filter((group) => group !== '');
  return Buffer.from(groups.map(digitsOf).join(''), 'hex');
}

function digitsOf(group: string): string {
  const digits = group.replace(PREFIX, '');
  if (!/^[0-9a-f]+$/i.test(digits)) {
    throw notHex(`${quote(group, 20)} is not hex. Use the digits 0 to 9 and a to f, such as 01 ff.`);
  }
  if (digits.length % 2 === 0) return digits;
  // Without its prefix a lone digit is more likely a slip, or a decimal number, than a byte.
  if (digits.length === 1 && digits !== group) return `0${digits}`;
  throw notHex(
    `${quote(group, 20)} has an odd number of hex digits. Write two for each byte, such as 01 ff.`,
  );
}

const notHex = (message: string): EdgeError => new EdgeError('INVALID_HEX', message, 'not hex');

/** Bytes as spaced hex for a person to read, cut short after `maxBytes`. */
export function formatHex(bytes: Buffer, maxBytes = 64): string {
  const shown = bytes.toString('hex', 0, maxBytes).replace(/..(?=.)/g, '$& ');
  return bytes.length > maxBytes ? `${shown} …` : shown;
}

/** A payload's bytes, if it is a Buffer, a typed array, a list of bytes or a Buffer that went through JSON. */
export function asBytes(payload: unknown): Buffer | undefined {
  if (Buffer.isBuffer(payload)) return payload;
  if (ArrayBuffer.isView(payload)) return Buffer.from(payload.buffer, payload.byteOffset, payload.byteLength);
  if (payload instanceof ArrayBuffer) return Buffer.from(payload);
  if (typeof payload !== 'object' || payload === null) return undefined;
  const list = 'type' in payload && payload.type === 'Buffer' && 'data' in payload ? payload.data : payload;
  return Array.isArray(list) && list.every(isByte) ? Buffer.from(list) : undefined;
}

function isByte(value: unknown): value is number {
  return typeof value === 'number' && value === (value & 0xff);
}

/** As `asBytes`, but refuses anything else. Text is refused because decoding it has already damaged the bytes. */
export function payloadBytes(payload: unknown): Buffer {
  const bytes = asBytes(payload);
  if (bytes) return bytes;
  const message =
    typeof payload === 'string'
      ? 'msg.payload is a string, but bytes are needed. Set the node that it comes from to output a Buffer: ' +
        '"stream of Buffer" in tcp in, "a Buffer" in udp in and mqtt in, "binary buffers" in a serial port.'
      : 'msg.payload holds no bytes. Send a Buffer, or a list of whole numbers from 0 to 255.';
  throw new EdgeError('NOT_BYTES', message, 'needs a Buffer');
}
