// A serial port's stream of bytes, as lines in and out.
import { z } from 'zod';
import { EdgeError } from '../../../../base/errors';
import { fromJson, toJson } from '../../../../base/json';
import { isObject } from '../../../../base/values';
import { unescapeBytes } from '../../../../codec/escapes';
import { asBytes } from '../../../../codec/hex';
import type { Readings } from '../../model/steps';
import { choiceOption, integerOption, textOption } from './options';

const LONGEST_SEND = 16_384;
const LONGEST_SEPARATOR = 8;
const NO_SEPARATOR = 'none';
const CARRIAGE_RETURN = 0x0d;

function separatorBytes(text: string): Buffer {
  return text === NO_SEPARATOR ? Buffer.alloc(0) : unescapeBytes(text);
}

const error = `must be ${NO_SEPARATOR}, or up to ${LONGEST_SEPARATOR} bytes such as \\n, \\r\\n, ; or \\x03`;
const separator = z
  .string({ error })
  .max(4 * LONGEST_SEPARATOR, error)
  .refine((text) => separatorBytes(text).length <= LONGEST_SEPARATOR, error);

export const lineOptions = {
  separator: textOption('Lines end in', '\\n', separator),
  sendSeparator: textOption('Sent lines end in, if not the same', '', separator),
  output: choiceOption('Lines are', 'text', { text: 'Text', json: 'JSON', hex: 'Hex', buffer: 'Bytes' }),
  maxLineBytes: integerOption('Longest line', 4096, { min: 16, max: 65_536, unit: 'bytes' }),
};

export type LineOptions = { [Name in keyof typeof lineOptions]: (typeof lineOptions)[Name]['default'] };

/** The length of `bytes` without a UTF-8 character that is still incomplete at their end. */
function wholeCharacters(bytes: Buffer): number {
  for (let back = 1; back <= Math.min(3, bytes.length); back++) {
    const leadingOnes = Math.clz32(~(bytes.readUInt8(bytes.length - back) << 24));
    if (leadingOnes !== 1) return leadingOnes > back ? bytes.length - back : bytes.length;
  }
  return bytes.length;
}

function readingsOf(bytes: Buffer, output: LineOptions['output']): Readings {
  if (output === 'buffer') return { line: Buffer.from(bytes) };
  const line = bytes.toString(output === 'hex' ? 'hex' : 'utf8');
  const value = output === 'json' ? fromJson(line) : undefined;
  // A line that is no JSON, such as a greeting at start-up, stays text.
  if (value === undefined) return { line };
  return isObject(value) ? value : { value };
}

/** Joins one link's packets into lines. A line over the limit goes out in pieces, so nothing is lost. */
export function lineReader(options: LineOptions): (packet: Buffer) => Readings[] {
  const { output, maxLineBytes } = options;
  const end = separatorBytes(options.separator);
  const isText = output === 'text' || output === 'json';
  const dropsReturn = isText && end.toString() === '\n';
  // The bytes that may yet turn out to be the start of a line's end.
  const undecided = end.length - (dropsReturn ? 0 : 1);
  let waiting: Buffer = Buffer.alloc(0);

  function take(length: number, skip = 0): Buffer {
    const taken = waiting.subarray(0, length);
    waiting = waiting.subarray(length + skip);
    return taken;
  }
  const piece = (): Buffer => {
    const head = waiting.subarray(0, maxLineBytes);
    return take(isText ? wholeCharacters(head) : head.length);
  };
  function next(): Buffer | undefined {
    if (end.length === 0) {
      const bytes = piece();
      return bytes.length > 0 ? bytes : undefined;
    }
    const at = waiting.indexOf(end);
    if (at < 0) return waiting.length - undecided > maxLineBytes ? piece() : undefined;
    const length = dropsReturn && waiting[at - 1] === CARRIAGE_RETURN ? at - 1 : at;
    return length > maxLineBytes ? piece() : take(length, at - length + end.length);
  }

  return (packet) => {
    waiting = Buffer.concat([waiting, packet]);
    const messages: Readings[] = [];
    for (let line = next(); line; line = next()) if (line.length > 0) messages.push(readingsOf(line, output));
    return messages;
  };
}

export function cannotSend(fault: string): EdgeError {
  return new EdgeError('INVALID_PAYLOAD', `Nothing was sent: ${fault}.`, 'invalid payload');
}

function textOf(payload: unknown): string {
  if (typeof payload === 'string') return payload;
  const json = payload === null ? undefined : toJson(payload);
  if (json !== undefined) return json;
  throw cannotSend('msg.payload must be text, bytes, or a value that JSON can hold');
}

/** Bytes go as they are. Text, and anything else as JSON, ends in the separator once. */
export function lineBytes(payload: unknown, { separator, sendSeparator }: LineOptions): Buffer {
  let bytes = asBytes(payload);
  if (!bytes) {
    const end = separatorBytes(sendSeparator || separator);
    const text = Buffer.from(textOf(payload));
    bytes = text.subarray(-end.length).equals(end) ? text : Buffer.concat([text, end]);
  }
  if (bytes.length === 0) throw cannotSend('msg.payload is empty. Give it text or bytes');
  if (bytes.length > LONGEST_SEND) {
    throw cannotSend(`msg.payload has ${bytes.length} bytes. Send at most ${LONGEST_SEND} at a time`);
  }
  return Buffer.from(bytes);
}

export function chunks(bytes: Buffer, size: number): Buffer[] {
  return Array.from({ length: Math.ceil(bytes.length / size) }, (_, index) =>
    bytes.subarray(index * size, (index + 1) * size),
  );
}
