// The registry on disk. docs/stored-formats.md describes the format.
import { z } from 'zod';
import { EdgeError, messageOf } from '../base/errors';
import { openLevelStore, type LevelStore } from '../base/level-store';
import type { DeviceRecord, Plan } from './device';

const FORMAT = 1;
const PREFIX = 'device:';

/** What is kept of a device. `extra` holds the fields of a later release, which are written back as they came. */
export interface StoredDevice {
  readonly record: DeviceRecord;
  readonly key: Buffer | undefined;
  readonly extra?: Readonly<Record<string, unknown>>;
}

const text = z.string().nullable();
const number = z.number().nullable();
const planShape = z.object({ profile: text, instructions: z.array(z.object({ type: z.string() })) });
const characteristic = z.looseObject({ uuid: z.string(), properties: z.array(z.string()) });
const storedShape = z.object({
  protocol: z.string(),
  status: z.enum(['pending', 'approved', 'denied']),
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
  key: z.hex().optional(),
});

function decode(id: string, value: Buffer): StoredDevice {
  const json: unknown = JSON.parse(value.toString());
  const { key, ...fields } = storedShape.parse(json);
  const extra = Object.entries(json as object).filter(([name]) => !Object.hasOwn(storedShape.shape, name));
  return {
    record: { id, ...fields, problem: null },
    key: key === undefined ? undefined : Buffer.from(key, 'hex'),
    extra: extra.length > 0 ? Object.fromEntries(extra) : undefined,
  };
}

function encode({ record, key, extra }: StoredDevice): Buffer {
  const fields = { ...extra, ...record, id: undefined, problem: undefined, key: key?.toString('hex') };
  return Buffer.from(JSON.stringify(fields));
}

/** The caller runs one operation at a time. */
export class DeviceStore {
  private level: LevelStore | undefined;
  private readonly ids = new Set<string>();

  constructor(private readonly folder: string) {}

  async open(): Promise<StoredDevice[]> {
    const devices: StoredDevice[] = [];
    this.level = await this.openLevel((key, value) => {
      if (key.startsWith(PREFIX)) devices.push(decode(key.slice(PREFIX.length), value));
    });
    for (const { record } of devices) this.ids.add(record.id);
    return devices;
  }

  has(id: string): boolean {
    return this.ids.has(id);
  }

  /** Writes all or nothing, and resolves when it is on the disk. `undefined` deletes. */
  async write(changes: readonly (readonly [id: string, device: StoredDevice | undefined])[]): Promise<void> {
    const operations = changes.map(([id, device]) =>
      device
        ? { type: 'put' as const, key: PREFIX + id, value: encode(device) }
        : { type: 'del' as const, key: PREFIX + id },
    );
    this.level ??= await this.openLevel();
    try {
      await this.level.batch(operations, { sync: true });
    } catch (error) {
      // LevelDB would append behind the half-written record, where nothing can be read back, so it is reopened.
      await this.close().catch(() => undefined);
      const message = `The device list could not be saved: ${messageOf(error)}. Free some disk space and try again.`;
      throw new EdgeError('STORE_WRITE_FAILED', message, 'cannot save');
    }
    for (const [id, device] of changes) {
      if (device) this.ids.add(id);
      else this.ids.delete(id);
    }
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
