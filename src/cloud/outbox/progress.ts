import { constants, open, type FileHandle } from 'node:fs/promises';
import { join } from 'node:path';
import { checksum } from '../../base/level-files';

// One sector, which a disk writes whole or not at all.
const FILE_BYTES = 512;
const NUMBERS_AT = 8;
const MAX_NUMBERS = (FILE_BYTES - NUMBERS_AT) / 8;

export interface Progress {
  readonly head: number;
  readonly end: number;
  /** Where batches were ended before they were full. */
  readonly cuts: readonly number[];
}

/** How far the outbox has come. It is overwritten in place, so a full disk can save it. Losing it costs only repeats. */
export class ProgressFile {
  private lastWrite: Promise<unknown> = Promise.resolve();

  private constructor(private readonly handle: FileHandle) {}

  static async open(folder: string): Promise<ProgressFile> {
    return new ProgressFile(
      await open(join(folder, 'progress'), constants.O_RDWR | constants.O_CREAT, 0o600),
    );
  }

  /** Reads it without writing anything. A missing file says as much as a damaged one. */
  static async peek(folder: string): Promise<Progress> {
    const handle = await open(join(folder, 'progress'), 'r').catch(() => undefined);
    return handle
      ? new ProgressFile(handle).read().finally(() => handle.close())
      : { head: 0, end: 0, cuts: [] };
  }

  async read(): Promise<Progress> {
    const { buffer } = await this.handle.read(Buffer.alloc(FILE_BYTES), 0, FILE_BYTES, 0);
    const isSound = buffer.readUInt32LE(0) === checksum(buffer, 4, FILE_BYTES);
    const length = isSound ? Math.min(buffer.readUInt32LE(4), MAX_NUMBERS) : 0;
    const [head = 0, end = 0, ...cuts] = Array.from({ length }, (_, n) =>
      buffer.readDoubleLE(NUMBERS_AT + 8 * n),
    );
    return { head, end, cuts };
  }

  /** Writes take turns, so that an older one never lands on a newer. */
  write({ head, end, cuts }: Progress, sync: boolean): Promise<void> {
    const numbers = [head, end, ...cuts].slice(0, MAX_NUMBERS);
    const bytes = Buffer.alloc(FILE_BYTES);
    bytes.writeUInt32LE(numbers.length, 4);
    numbers.forEach((value, n) => bytes.writeDoubleLE(value, NUMBERS_AT + 8 * n));
    bytes.writeUInt32LE(checksum(bytes, 4, FILE_BYTES), 0);
    const written = this.lastWrite.then(async () => {
      await this.handle.write(bytes, 0, FILE_BYTES, 0);
      if (sync) await this.handle.datasync();
    });
    this.lastWrite = written.catch(() => undefined);
    return written;
  }

  close(): Promise<void> {
    return this.handle.close();
  }
}
