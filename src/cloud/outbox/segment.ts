import { open, readdir, rename, stat, unlink, type FileHandle } from 'node:fs/promises';
import { join } from 'node:path';
import { codeOf } from '../../base/errors';
import { syncFolder } from '../../base/level-store';
import { encodeFrames, findFrames, type Frame } from './format';

const NAME = /^(\d{16})\.queue$/;
const READ_BYTES = 128 * 1024;
const PAGE_BYTES = 4096;

/** One file of the outbox. It is only ever added to, and deleted whole, which needs no free space. */
export class Segment {
  /** The sequence number after its last message. */
  end: number;
  size = 0;
  isDamaged = false;
  private readonly path: string;
  private writer: FileHandle | undefined;
  /** Where the last read ended, which is where the next one most likely starts. */
  private bookmark = { sequence: 0, offset: 0 };

  private constructor(
    private readonly folder: string,
    readonly first: number,
  ) {
    this.end = first;
    this.path = join(folder, `${String(first).padStart(16, '0')}.queue`);
  }

  /** Oldest first. Each ends where the next begins, so only the newest is read. */
  static async list(folder: string): Promise<Segment[]> {
    const numbers = (await readdir(folder)).flatMap((name) => NAME.exec(name)?.[1] ?? []);
    const segments = numbers.sort().map((first) => new Segment(folder, Number(first)));
    for (const [index, segment] of segments.entries()) {
      segment.size = (await stat(segment.path)).size;
      segment.end = segments[index + 1]?.first ?? (await segment.findEnd());
    }
    return segments;
  }

  static async create(folder: string, first: number): Promise<Segment> {
    const segment = new Segment(folder, first);
    segment.writer = await open(segment.path, 'w', 0o600);
    try {
      await syncFolder(folder);
    } catch (error) {
      await segment.remove();
      throw error;
    }
    return segment;
  }

  get isWritable(): boolean {
    return this.writer !== undefined;
  }

  /** Resolves once the frames are synced. After a failure none of them count. */
  async append(frames: readonly Frame[]): Promise<void> {
    const { writer, size } = this;
    if (!writer) throw new Error('the file is closed');
    const bytes = encodeFrames(frames, size);
    try {
      // A disk that is nearly full takes a part, and only the next write says why.
      for (let at = 0; at < bytes.length;) {
        at += (await writer.write(bytes, at, bytes.length - at, size + at)).bytesWritten;
      }
      await writer.datasync();
    } catch (error) {
      await writer.truncate(size).catch(() => this.seal());
      throw error;
    }
    this.size += bytes.length;
    for (const { count } of frames) this.end += count;
  }

  /** The next few sound frames that hold messages from `from` on. The first starts later if some are damaged. */
  async read(from: number): Promise<Frame[]> {
    const { size, end } = this;
    let offset = this.bookmark.sequence <= from ? this.bookmark.offset : 0;
    let length = READ_BYTES;
    while (offset < size) {
      const bytes = await this.bytesAt(offset, Math.min(length, size - offset));
      const frames: Frame[] = [];
      const start = offset;
      for (const [frame, after] of findFrames(bytes, start)) {
        const previous = frames.at(-1);
        if (frame.first >= end || (previous && frame.first !== previous.first + previous.count)) break;
        if (frame.first + frame.count > from) frames.push(frame);
        offset = after;
        this.bookmark = { sequence: frame.first + frame.count, offset };
      }
      if (frames.length > 0) return frames;
      if (offset > start) continue;
      if (length >= size - offset) break;
      // The next frame is a large one, or lies behind damage.
      length = size;
    }
    return [];
  }

  async seal(): Promise<void> {
    const { writer } = this;
    this.writer = undefined;
    await writer?.close().catch(() => undefined);
  }

  /** The latest damaged file is kept for a rescue by hand. What cannot be removed now is removed at the next start. */
  async remove(): Promise<void> {
    await this.seal();
    const removal = this.isDamaged ? rename(this.path, join(this.folder, 'damaged')) : unlink(this.path);
    await removal.catch(() => undefined);
  }

  private async findEnd(): Promise<number> {
    let end = this.first;
    for (const [{ first, count }] of findFrames(await this.bytesAt(0, this.size), 0)) end = first + count;
    return end;
  }

  /** A file that is gone reads as nothing, and a bad sector as zeros, so that neither holds up the rest. */
  private async bytesAt(offset: number, length: number): Promise<Buffer> {
    let reader: FileHandle | undefined;
    try {
      reader = await open(this.path, 'r');
      return (await readPiece(reader, offset, length)) ?? (await readByPage(reader, offset, length));
    } catch (error) {
      if (codeOf(error) === 'ENOENT' || codeOf(error) === 'EIO') return Buffer.alloc(0);
      throw error;
    } finally {
      void reader?.close().catch(() => undefined);
    }
  }
}

/** Nothing if the disk cannot read all of it. A read that meets a bad sector may also just stop short. */
async function readPiece(reader: FileHandle, offset: number, length: number): Promise<Buffer | undefined> {
  try {
    const { buffer, bytesRead } = await reader.read(Buffer.allocUnsafe(length), 0, length, offset);
    return bytesRead === length ? buffer : undefined;
  } catch (error) {
    if (codeOf(error) === 'EIO') return undefined;
    throw error;
  }
}

async function readByPage(reader: FileHandle, offset: number, length: number): Promise<Buffer> {
  const bytes = Buffer.alloc(length);
  const end = Math.min(offset + length, (await reader.stat()).size);
  for (let at = offset; at < end;) {
    const next = Math.min(at - (at % PAGE_BYTES) + PAGE_BYTES, end);
    (await readPiece(reader, at, next - at))?.copy(bytes, at - offset);
    at = next;
  }
  return bytes.subarray(0, Math.max(end - offset, 0));
}
