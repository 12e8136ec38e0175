// The registry on disk. docs/internals/stored-formats.md describes the format.
import { createHash } from 'node:crypto';
import type { ChainedBatch } from 'classic-level';
import { codeOf, EdgeError } from '../../base/errors';
import {
  openLevelStore,
  readLevelStore,
  type LevelStore,
  type LevelStoreOptions,
} from '../../base/level-store';
import type { AuditPage } from '../model/api-types';
import type { AuditDraft, AuditQuery } from './audit';
import { auditKey, MAX_AUDIT_ENTRIES, readAudit, seqOf } from './audit-store';
import { Checkpoint } from './checkpoint';
import { decodeDevice, encodeDevice } from './device-json';
import { cannotSave } from './write-fault';
import type { StoredDevice } from './stored-device';
import { forEachYielding } from '../../base/yielding';

const FORMAT = 1;
const PREFIX = 'device:';
const NOTE_PREFIX = 'note:';

/** `undefined` deletes. */
export type DeviceWrite = readonly [id: string, device: StoredDevice | undefined];

/** A record that another part keeps beside the devices, to have it in the same write. `undefined` deletes. */
export type Note = readonly [key: string, value: Buffer | undefined];

type Batch = ChainedBatch<LevelStore, string, Buffer>;

/** What one pass over the store finds. */
class Contents {
  readonly devices: StoredDevice[] = [];
  lastSeq = 0;
  private readonly hash = createHash('sha256');

  readonly take = (key: string, value: Buffer): void => {
    if (!key.startsWith(PREFIX)) this.lastSeq = Math.max(this.lastSeq, seqOf(key));
    else {
      this.devices.push(decodeDevice(key.slice(PREFIX.length), value));
      this.hash.update(key).update(value);
    }
  };

  get digest(): string {
    return this.hash.copy().digest('hex');
  }
}

/** The caller runs one operation at a time. */
export class DeviceStore {
  /** That of the newest audit entry. */
  lastSeq = 0;
  /** Why nothing can be saved, until `reopen` works. */
  private fault: EdgeError | undefined;
  private level: LevelStore | undefined;
  /** The digest of the devices, for as long as only a copy of the store has been read. */
  private copied: string | undefined;
  private readonly ids = new Set<string>();
  private readonly checkpoint: Checkpoint;

  constructor(private readonly folder: string) {
    this.checkpoint = new Checkpoint(folder);
  }

  get isWritable(): boolean {
    return this.fault === undefined;
  }

  /** What is wrong with a store that could be read. */
  get problem(): EdgeError | undefined {
    const { fault } = this;
    const { loss } = this.checkpoint;
    return fault && loss
      ? new EdgeError(fault.code, `${fault.message} ${loss.message}`, fault.status)
      : (fault ?? loss);
  }

  /** On a disk that cannot be written, this still gives the devices. */
  async open(): Promise<StoredDevice[]> {
    let contents = new Contents();
    try {
      this.level = await openLevelStore(this.options(contents));
    } catch (error) {
      if (codeOf(error) !== 'STORE_UNAVAILABLE') throw error;
      contents = new Contents();
      await readLevelStore(this.options(contents), () => Promise.resolve());
      this.copied = contents.digest;
      this.fault = cannotSave(error);
    }
    return this.adopt(contents);
  }

  /** Tries to end a fault. Gives the devices if they are not those that `open` gave, as when a backup was put there. */
  async reopen(): Promise<StoredDevice[] | undefined> {
    const contents = this.copied === undefined ? undefined : new Contents();
    try {
      this.level ??= await openLevelStore(this.options(contents));
    } catch (error) {
      throw (this.fault = cannotSave(error));
    }
    const { copied } = this;
    this.fault = this.copied = undefined;
    if (!contents) return undefined;
    const devices = await this.adopt(contents);
    return contents.digest === copied ? undefined : devices;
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
    let seq = this.lastSeq;
    await this.commit(async (batch) => {
      await forEachYielding(changes, ([id, device]) => {
        if (device) batch.put(PREFIX + id, encodeDevice(device));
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
    });
    this.lastSeq = seq;
    for (const [id, device] of changes) {
      if (device) this.ids.add(id);
      else this.ids.delete(id);
    }
    if (entries.length > 0) await this.checkpoint.advance(seq, entries);
  }

  /** Changes the times of the audit entries after `afterSeq`. */
  async retimeAudit(afterSeq: number, correct: (at: number) => number): Promise<void> {
    if (this.lastSeq <= afterSeq) return;
    await this.commit(async (batch, level) => {
      for await (const [key, value] of level.iterator({
        gt: auditKey(afterSeq),
        lte: auditKey(this.lastSeq),
      })) {
        const entry = JSON.parse(value.toString()) as AuditDraft;
        batch.put(key, Buffer.from(JSON.stringify({ ...entry, at: correct(entry.at) })));
      }
    });
  }

  async readAudit(query: AuditQuery): Promise<AuditPage> {
    return (await this.read((level) => readAudit(level, query))) ?? { entries: [], next: null };
  }

  async readNotes(prefix: string): Promise<[key: string, value: Buffer][]> {
    const notes: [string, Buffer][] = [];
    await this.read(async (level) => {
      for await (const [key, value] of level.iterator({ gte: NOTE_PREFIX + prefix })) {
        if (!key.startsWith(NOTE_PREFIX + prefix)) break;
        notes.push([key.slice(NOTE_PREFIX.length), value]);
      }
    });
    return notes;
  }

  async close(): Promise<void> {
    const { level } = this;
    this.level = undefined;
    await level?.close();
  }

  private async adopt({ devices, lastSeq }: Contents): Promise<StoredDevice[]> {
    this.ids.clear();
    for (const { record } of devices) this.ids.add(record.id);
    this.lastSeq = lastSeq;
    await this.checkpoint.compare(lastSeq);
    return devices;
  }

  private async commit(fill: (batch: Batch, level: LevelStore) => Promise<void>): Promise<void> {
    const { level } = this;
    if (!level)
      throw this.fault ?? new EdgeError('STORE_CLOSED', 'The device list is closed. Try again in a moment.');
    try {
      const batch = level.batch();
      await fill(batch, level);
      await batch.write({ sync: true });
    } catch (error) {
      // LevelDB would append behind the half-written record, where nothing can be read back, so it must be reopened.
      await this.close().catch(() => undefined);
      throw (this.fault = cannotSave(error));
    }
  }

  private read<T>(work: (level: LevelStore) => Promise<T>): Promise<T | undefined> {
    return this.level ? work(this.level) : readLevelStore(this.options(), work);
  }

  private options(contents?: Contents): LevelStoreOptions {
    return { folder: this.folder, format: FORMAT, label: 'device list', check: contents?.take };
  }
}
