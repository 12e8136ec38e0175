// The audit trail's keys in the registry's store. docs/internals/stored-formats.md describes them.
import { z } from 'zod';
import type { LevelStore } from '../../base/level-store';
import type { AuditEntry, AuditPage } from '../model/api-types';
import type { AuditQuery } from './audit';

export const MAX_AUDIT_ENTRIES = 20_000;
const PREFIX = 'trail:';
const DIGITS = 16;
const READ_ENTRIES = 2000;
const READ_BYTES = 512 * 1024;
const KEY = /^trail:\d{16}$/;

const entryShape = z.looseObject({
  at: z.number(),
  by: z.string(),
  action: z.string(),
  changes: z.object({}),
});

export function auditKey(seq: number): string {
  return PREFIX + String(seq).padStart(DIGITS, '0');
}

/** 0 for a key of another kind. */
export function seqOf(key: string): number {
  return KEY.test(key) ? Number(key.slice(PREFIX.length)) : 0;
}

/** An entry that cannot be read is left out: the trail is no reason to shut the gate. */
function decode(key: string, value: string): AuditEntry | undefined {
  try {
    const json: unknown = JSON.parse(value);
    return entryShape.safeParse(json).success
      ? { seq: seqOf(key), ...(json as Omit<AuditEntry, 'seq'>) }
      : undefined;
  } catch {
    return undefined;
  }
}

/** Newest first, from the disk: the trail takes no memory. */
export async function readAudit(level: LevelStore, { id, limit, cursor }: AuditQuery): Promise<AuditPage> {
  const iterator = level.iterator<string, string>({
    gt: auditKey(0),
    lt: auditKey(cursor ?? Number.MAX_SAFE_INTEGER),
    reverse: true,
    valueEncoding: 'utf8',
    highWaterMarkBytes: READ_BYTES,
  });
  const mention = id === undefined ? '' : JSON.stringify(id);
  const read = (): Promise<[string, string][]> => iterator.nextv(id === undefined ? limit + 1 : READ_ENTRIES);
  const entries: AuditEntry[] = [];
  try {
    for (let part = await read(); part.length > 0; part = await read()) {
      for (const [key, value] of part) {
        const entry = value.includes(mention) ? decode(key, value) : undefined;
        if (!entry || (id !== undefined && entry.id !== id)) continue;
        if (entries.length === limit) return { entries, next: String(entry.seq + 1) };
        entries.push(entry);
      }
    }
  } finally {
    await iterator.close();
  }
  return { entries, next: null };
}
