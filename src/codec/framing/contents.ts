// Between the bytes of a frame and the properties of a message.
import { isUtf8 } from 'node:buffer';
import { EdgeError } from '../../base/errors';
import { fromJson } from '../../base/json';
import { asBytes } from '../hex';
import { countBytes } from './format/faults';
import { headerOf, type Format, type MarkedFormat, type SizedFormat } from './format/format';

export interface Contents {
  payload?: unknown;
  frameType?: unknown;
  header?: unknown;
}

const NOTHING = Buffer.alloc(0);

function parseJson(bytes: Buffer, what: string): unknown {
  const value = isUtf8(bytes) ? fromJson(bytes.toString()) : undefined;
  if (value !== undefined) return value;
  const text = `${what} is not valid JSON, so that frame was dropped. Check the sender and the format.`;
  throw new EdgeError('BAD_JSON', text, 'bad JSON');
}

/** Throws BAD_JSON, which costs this frame only. */
export function contentsOf(format: Format, body: Buffer, header: Buffer = NOTHING): Contents {
  const { output } = format;
  const payload =
    output === 'json' ? parseJson(body, 'A frame') : output === 'string' ? body.toString() : body;
  switch (headerOf(format)) {
    case 'character':
      return { payload, frameType: header.toString('latin1') };
    case 'number':
      return { payload, frameType: header[0] };
    case 'json':
      return { payload, header: header.length === 0 ? {} : parseJson(header, "A frame's header") };
    case 'bytes':
      return { payload, header };
    case undefined:
      return { payload };
  }
}

function jsonBytes(value: unknown, name: string, code: string): Buffer {
  try {
    return Buffer.from(JSON.stringify(value));
  } catch {
    const text = `msg.${name} is missing or cannot be written as JSON. Send a value without loops or BigInts.`;
    throw new EdgeError(code, text);
  }
}

export function bodyBytes({ output }: Format, payload: unknown): Buffer {
  if (typeof payload === 'string' && output !== 'json') return Buffer.from(payload);
  // A list is always JSON: its values must not decide how it is sent.
  const bytes = Array.isArray(payload) ? undefined : asBytes(payload);
  return bytes ?? jsonBytes(payload, 'payload', 'INVALID_PAYLOAD');
}

function typeByte(kind: 'character' | 'number', frameType: unknown): Buffer {
  let value = frameType;
  if (typeof value === 'string' && kind === 'character' && value.length === 1) value = value.charCodeAt(0);
  else if (typeof value === 'string' && kind === 'number' && /^\d+$/.test(value)) value = Number(value);
  const byte = asBytes([value]);
  if (byte) return byte;
  const wanted = kind === 'character' ? 'one character, such as Q' : 'a number from 0 to 255';
  throw new EdgeError(
    'INVALID_FRAME_TYPE',
    `This format sends a type with each frame. Set msg.frameType to ${wanted}.`,
  );
}

export function headerBytes(format: SizedFormat | MarkedFormat, { frameType, header }: Contents): Buffer {
  if (format.header === undefined) return NOTHING;
  if (format.header === 'json') return jsonBytes(header ?? {}, 'header', 'INVALID_HEADER');
  if (format.header !== 'bytes') return typeByte(format.header, frameType);
  const size = format.lengthOffset - format.magic.length + format.afterLength;
  const bytes = header === undefined ? Buffer.alloc(size) : asBytes(header);
  if (bytes?.length === size) return bytes;
  const text = `This format has ${countBytes(size)} of header besides marker and length. Set msg.header to a Buffer of that size.`;
  throw new EdgeError('INVALID_HEADER', text);
}
