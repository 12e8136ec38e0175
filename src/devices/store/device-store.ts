// The registry on disk. docs/internals/stored-formats.md describes the format.
import { z } from 'zod';
import { EdgeError, messageOf } from '../../base/errors';
import { openLevelStore, type LevelStore } from '../../base/level-store';
import type { AuditPage } from '../model/api-types';
import type { AuditDraft, AuditQuery } from './audit';
import { auditKey, MAX_AUDIT_ENTRIES, readAudit, seqOf } from './audit-store';
import type { StoredDevice } from './stored-device';
import { STATUSES, type Plan } from '../model/device';
import { forEachYielding } from '../../base/yielding';

const FORMAT = 1;
const PREFIX = 'device:';
const NOTE_PREFIX = 'note:';

/** `undefined` deletes. */
export type DeviceWrite = readonly [id: string, device: StoredDevice | undefined];

/** A record that another part keeps beside the devices, to have it in the same write. `undefined` deletes. */
export type Note = readonly [key: string, value: Buffer | undefined];

const text = z.string().nullable();
const number = z.number().nullable();
const planShape = z.object({ profile: text, instructions: z.array(z.object({ type: z.string() })) });
const characteristic = z.looseObject({ uuid: z.string(), properties: z.array(z.string()) });
const storedShape = z.object({
  protocol: z.string(),
  status: z.enum(STATUSES),
  name: text,
  model: text,
  maker: text,
  alias: text,
  tags: z.array(z.string()),
  firstSeen: number,
  lastSeen: number,
  rssi: number,
  services: z.array(z.looseObject({ uuid: z.string(), characteristics: z.array(characteristic) })).nullable(),
  plan: z.custom<Plan>((plan) => planShape.safeParse(plan).success).nullable(),
  decidedBy: text,
  decidedAt: number,
  simulated: z.literal(true).optional(),
  key: z.hex().optional(),
  held: z.boolean().optional(),
  gapMs: z.number().optional(),
});

function decode(id: string, value: Buffer): StoredDevice {
  const json: unknown = JSON.parse(value.toString());
  const { key, held, gapMs, ...fields } = storedShape.parse(json);
  const extra = Object.entries(json as object).filter(([name]) => !Object.hasOwn(storedShape.shape, name));
  return {
    record: { id, ...fields, problem: null },
    key: key === undefined ? undefined : Buffer.from(key, 'hex'),
    held,
    gapMs,
    extra: extra.length > 0 ? Object.fromEntries(extra) : undefined,
  };
}

function encode({ record, key, extra, held, gapMs }: StoredDevice): Buffer {
  const fields = {
    ...extra,
    ...record,
    id: undefined,
    problem: undefined,
    key: key?.toString('hex'),
    held,
    gapMs,
  };
  return Buffer.from(JSON.stringify(fields));
}

/** The caller runs one operation at a time. */
export class DeviceStore {
  private level: LevelStore | undefined;
  private readonly ids = new Set<string>();
  private lastSeq = 0;

  constructor(private readonly folder: string) {}

  async open(): Promise<StoredDevice[]> {
    const devices: StoredDevice[] = [];
    this.level = await this.openLevel((key, value) => {
      if (key.startsWith(PREFIX)) devices.push(decode(key.slice(PREFIX.length), value));
      else this.lastSeq = Math.max(this.lastSeq, seqOf(key));
    });
    for (const { record } of devices) this.ids.add(record.id);
    return devices;
  }

  has(id: string): boolean {
    return this.ids.has(id);
  }

  /** Writes all or nothing, and resolves when it is on the disk. Each audit entry takes the place of the oldest. */
  async write(
    changes: readonly DeviceWrite[],
    entries: readonly AuditDraft[] = [],
    notes: readonly Note[] = [],
  ): Promise<void> {
    this.level ??= await this.openLevel();
    let seq = this.lastSeq;
    try {
      const batch = this.level.batch();
      await forEachYielding(changes, ([id, device]) => {
        if (device) batch.put(PREFIX + id, encode(device));
        else batch.del(PREFIX + id);
      });
      await forEachYielding(entries, (entry) => {
        batch.put(auditKey(++seq), Buffer.from(JSON.stringify(entry)));
        if (seq > MAX_AUDIT_ENTRIES) batch.del(auditKey(seq - MAX_AUDIT_ENTRIES));
      });
      await forEachYielding(notes, ([key, value]) => {
        if (value) batch.put(NOTE_PREFIX + key, value);
        else batch.del(NOTE_PREFIX + key);
      });
      await batch.write({ sync: true });
    } catch (error) {
      // LevelDB would append behind the half-written record, where nothing can be read back, so it is reopened.
      await this.close().catch(() => undefined);
      const message = `The device list could not be saved: ${messageOf(error)}. Free some disk space and try again.`;
      throw new EdgeError('STORE_WRITE_FAILED', message, 'cannot save');
    }
    this.lastSeq = seq;
    for (const [id, device] of changes) {
      if (device) this.ids.add(id);
      else this.ids.delete(id);
    }
  }

  async readAudit(query: AuditQuery): Promise<AuditPage> {
    this.level ??= await this.openLevel();
    return readAudit(this.level, query);
  }

  async readNotes(prefix: string): Promise<[key: string, value: Buffer][]> {
    this.level ??= await this.openLevel();
    const notes: [string, Buffer][] = [];
    for await (const [key, value] of this.level.iterator({ gte: NOTE_PREFIX + prefix })) {
      if (!key.startsWith(NOTE_PREFIX + prefix)) break;
      notes.push([key.slice(NOTE_PREFIX.length), value]);
    }
    return notes;
  }

  async close(): Promise<void> {
    const { level } = this;
    this.level = undefined;
    await level?.close();
  }

  private openLevel(check?: (key: string, value: Buffer) => void): Promise<LevelStore> {
    return openLevelStore({ folder: this.folder, format: FORMAT, label: 'device list', check });
  }
}
