// The outbox's records and frames, as docs/internals/outbox.md describes them.
import { createHash } from 'node:crypto';
import { join } from 'node:path';
import { checksum } from '../../base/level-files';
import type { Notes, Outgoing, Stored } from '../model/message';

export const FORMAT = 2;
export const RUN_BYTES = 8;

const HEADER_BYTES = 19;
const FRAME_HEADER_BYTES = 32;
const CONTENTS = ['bytes', 'text', 'json'] as const;

/** Consecutive messages that share a checksum. */
export interface Frame {
  /** The sequence number of its first message. */
  readonly first: number;
  readonly count: number;
  /** The random part of its messages' ids. */
  readonly run: Buffer;
  readonly records: Buffer;
}

/** The dot keeps it apart from the registries, whose names have none. */
export function outboxFolder(root: string, uplinkId: string): string {
  const isPlain = /^[\w-]{1,64}$/.test(uplinkId) && uplinkId.toLowerCase() !== 'open';
  const name = isPlain ? uplinkId : `~${createHash('sha256').update(uplinkId).digest('hex').slice(0, 32)}`;
  return join(root, `outbox.${name}`);
}

export function encodeMessage({ topic, body, content, qos, retain, time, notes }: Outgoing): Buffer {
  const notesText = notes ? JSON.stringify(notes) : '';
  const isText = typeof body === 'string';
  const text = topic + notesText + (isText ? body : '');
  // Each call into Buffer costs more than its bytes do, and ASCII can be measured and written in one.
  const isAscii = Buffer.byteLength(text) === text.length;
  const topicBytes = isAscii ? topic.length : Buffer.byteLength(topic);
  const notesBytes = isAscii ? notesText.length : Buffer.byteLength(notesText);
  const bodyBytes = isAscii ? body.length : Buffer.byteLength(body);
  const bodyAt = HEADER_BYTES + topicBytes + notesBytes;
  const record = Buffer.allocUnsafe(bodyAt + bodyBytes);
  record.writeUInt8(qos | (retain ? 4 : 0) | (CONTENTS.indexOf(content) << 3), 0);
  record.writeDoubleLE(time, 1);
  record.writeUInt16LE(topicBytes, 9);
  record.writeUInt32LE(notesBytes, 11);
  record.writeUInt32LE(bodyBytes, 15);
  if (isAscii) record.write(text, HEADER_BYTES, 'latin1');
  else {
    record.write(topic, HEADER_BYTES);
    record.write(notesText, HEADER_BYTES + topicBytes);
    if (isText) record.write(body, bodyAt);
  }
  if (!isText) record.set(body, bodyAt);
  return record;
}

/**
 * A class, like all that a message has while it is in flight. When V8 finds all objects of a literal alive, as it may
 * when a drain starts, it makes the later ones in the old heap, where they hold on to over 100 MB of sent messages.
 */
class StoredMessage implements Stored {
  readonly content: Stored['content'];
  readonly qos: 0 | 1;
  readonly retain: boolean;

  constructor(
    readonly sequence: number,
    readonly id: string,
    readonly topic: string,
    readonly body: Buffer,
    readonly time: number,
    readonly notes: Notes | undefined,
    flags: number,
  ) {
    this.content = CONTENTS[(flags >> 3) & 3] ?? 'bytes';
    this.qos = flags & 3 ? 1 : 0;
    this.retain = (flags & 4) !== 0;
  }
}

function isRepeat(bytes: Buffer, at: number, end: number, earlier: { at: number; end: number }): boolean {
  if (end - at !== earlier.end - earlier.at) return false;
  for (let n = 0; at + n < end; n++) if (bytes[at + n] !== bytes[earlier.at + n]) return false;
  return true;
}

export function decodeMessages({ first, count, run, records }: Frame): Stored[] {
  const idStart = `${run.toString('hex')}-`;
  const messages: Stored[] = [];
  let lastNotes = { at: 0, end: 0 };
  let notes: Notes | undefined;
  for (let at = 0, sequence = first; sequence < first + count; sequence++) {
    const flags = records.readUInt8(at);
    const notesAt = at + HEADER_BYTES + records.readUInt16LE(at + 9);
    const bodyAt = notesAt + records.readUInt32LE(at + 11);
    const next = bodyAt + records.readUInt32LE(at + 15);
    if (!isRepeat(records, notesAt, bodyAt, lastNotes)) {
      lastNotes = { at: notesAt, end: bodyAt };
      notes = bodyAt > notesAt ? (JSON.parse(records.toString('utf8', notesAt, bodyAt)) as Notes) : undefined;
    }
    const topic = records.toString('utf8', at + HEADER_BYTES, notesAt);
    // String() would put each number's text into V8's cache, and so into the old heap.
    const id = notes?.id ?? idStart + sequence.toFixed(0);
    const body = records.subarray(bodyAt, next);
    messages.push(new StoredMessage(sequence, id, topic, body, records.readDoubleLE(at + 1), notes, flags));
    at = next;
  }
  return messages;
}

/** The bytes of frames that are to be written at `offset` in a file. */
export function encodeFrames(frames: readonly Frame[], offset: number): Buffer {
  const bytes = Buffer.allocUnsafe(
    frames.reduce((sum, { records }) => sum + FRAME_HEADER_BYTES + records.length, 0),
  );
  let at = 0;
  for (const { first, count, run, records } of frames) {
    bytes.writeUInt32LE(offset + at, at + 4);
    bytes.writeUInt32LE(records.length, at + 8);
    bytes.writeUInt32LE(count, at + 12);
    bytes.writeDoubleLE(first, at + 16);
    run.copy(bytes, at + 24);
    const end = at + FRAME_HEADER_BYTES + records.copy(bytes, at + FRAME_HEADER_BYTES);
    bytes.writeUInt32LE(checksum(bytes, at + 4, end), at);
    at = end;
  }
  return bytes;
}

/**
 * The sound frames in bytes that were read at `offset`, each with the offset after it. A frame names its own offset,
 * which is how the next one is found behind damage.
 */
export function* findFrames(bytes: Buffer, offset: number): Generator<[Frame, number]> {
  for (let at = 0; at + FRAME_HEADER_BYTES <= bytes.length;) {
    const isStart = bytes.readUInt32LE(at + 4) === offset + at;
    const end = isStart ? at + FRAME_HEADER_BYTES + bytes.readUInt32LE(at + 8) : Infinity;
    if (end > bytes.length || checksum(bytes, at + 4, end) !== bytes.readUInt32LE(at)) {
      at += 1;
      continue;
    }
    const frame = {
      first: bytes.readDoubleLE(at + 16),
      count: bytes.readUInt32LE(at + 12),
      run: bytes.subarray(at + 24, at + FRAME_HEADER_BYTES),
      records: bytes.subarray(at + FRAME_HEADER_BYTES, end),
    };
    yield [frame, offset + end];
    at = end;
  }
}
