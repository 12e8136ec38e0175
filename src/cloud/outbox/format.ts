// The outbox's keys and values, as docs/cloud.md describes them.
import { createHash } from 'node:crypto';
import { join } from 'node:path';
import type { Notes, Outgoing, Stored } from '../message';

export const FORMAT = 1;
export const HEAD_KEY = 'head';
export const RUN_BYTES = 8;

const GROUP_KEY = /^group:(\d{16}):(\d+):(\d+)$/;
const HEADER_BYTES = 19;
const CONTENTS = ['bytes', 'text', 'json'] as const;

/** Messages that share one LevelDB record. The key says enough to count a backlog without reading it. */
export interface Group {
  readonly key: string;
  /** The sequence number after its last message. */
  readonly end: number;
  readonly count: number;
  readonly bytes: number;
}

/** The dot keeps it apart from the registries, whose names have none. */
export function outboxFolder(root: string, uplinkId: string): string {
  const isPlain = /^[\w-]{1,64}$/.test(uplinkId) && uplinkId.toLowerCase() !== 'open';
  const name = isPlain ? uplinkId : `~${createHash('sha256').update(uplinkId).digest('hex').slice(0, 32)}`;
  return join(root, `outbox.${name}`);
}

const keyStart = (end: number): string => `group:${String(end).padStart(16, '0')}`;

/** The keys of the groups that hold the messages from `from` up to, but without, `end`. */
export function groupRange(from = 0, end = Number.MAX_SAFE_INTEGER - 1): { gte: string; lt: string } {
  return { gte: keyStart(from + 1), lt: keyStart(end + 1) };
}

export function parseGroupKey(key: string): Group {
  const match = GROUP_KEY.exec(key);
  if (!match) throw new RangeError('a key names no group');
  return { key, end: Number(match[1]), count: Number(match[2]), bytes: Number(match[3]) };
}

export function encodeMessage({ topic, body, content, qos, retain, time, notes }: Outgoing): Buffer {
  const notesText = notes ? JSON.stringify(notes) : '';
  const topicBytes = Buffer.byteLength(topic);
  const notesBytes = Buffer.byteLength(notesText);
  const bodyBytes = Buffer.byteLength(body);
  const bodyAt = HEADER_BYTES + topicBytes + notesBytes;
  const record = Buffer.allocUnsafe(bodyAt + bodyBytes);
  record.writeUInt8(qos | (retain ? 4 : 0) | (CONTENTS.indexOf(content) << 3), 0);
  record.writeDoubleLE(time, 1);
  record.writeUInt16LE(topicBytes, 9);
  record.writeUInt32LE(notesBytes, 11);
  record.writeUInt32LE(bodyBytes, 15);
  record.write(topic, HEADER_BYTES);
  record.write(notesText, HEADER_BYTES + topicBytes);
  if (typeof body === 'string') record.write(body, bodyAt);
  else body.copy(record, bodyAt);
  return record;
}

export function encodeGroup(run: Buffer, first: number, records: readonly Buffer[]): [Group, Buffer] {
  const value = Buffer.concat([run, ...records]);
  const [count, bytes] = [records.length, value.length - RUN_BYTES];
  const end = first + count;
  return [{ key: `${keyStart(end)}:${count}:${bytes}`, end, count, bytes }, value];
}

export function decodeGroup({ end, count }: Group, value: Buffer): Stored[] {
  const run = value.toString('hex', 0, RUN_BYTES);
  const messages: Stored[] = [];
  let at = RUN_BYTES;
  for (let sequence = end - count; sequence < end; sequence++) {
    const flags = value.readUInt8(at);
    const notesAt = at + HEADER_BYTES + value.readUInt16LE(at + 9);
    const bodyAt = notesAt + value.readUInt32LE(at + 11);
    const next = bodyAt + value.readUInt32LE(at + 15);
    messages.push({
      sequence,
      id: `${run}-${sequence}`,
      topic: value.toString('utf8', at + HEADER_BYTES, notesAt),
      body: value.subarray(bodyAt, next),
      content: CONTENTS[(flags >> 3) & 3] ?? 'bytes',
      qos: flags & 3 ? 1 : 0,
      retain: (flags & 4) !== 0,
      time: value.readDoubleLE(at + 1),
      notes: bodyAt > notesAt ? (JSON.parse(value.toString('utf8', notesAt, bodyAt)) as Notes) : undefined,
    });
    at = next;
  }
  if (at !== value.length) throw new RangeError('a group does not match its key');
  return messages;
}

/** Throws for a record that this format would have written otherwise. The bytes have LevelDB's checksums. */
export function checkRecord(key: string, value: Buffer): void {
  if (key === HEAD_KEY && !/^\d{1,16}$/.test(value.toString())) throw new RangeError('head is no number');
  if (key.startsWith('group:') && parseGroupKey(key).bytes !== value.length - RUN_BYTES) {
    throw new RangeError('a group does not match its key');
  }
}
