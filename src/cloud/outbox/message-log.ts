import { randomBytes } from 'node:crypto';
import type { LevelStore } from '../../base/level-store';
import type { Stored } from '../model/message';
import { claimFolder, fillReserve } from './folder-lock';
import { isDiskFull } from './faults';
import { decodeMessages, RUN_BYTES, type Frame } from './format';
import { moveGroups } from './format-1';
import { ProgressFile } from './progress';
import { Segment } from './segment';

const FRAME_BYTES = 32 * 1024;

/** What a read found: messages, or else the number at which the damage ends. */
export type Found = { readonly messages: Stored[] } | { readonly damagedUntil: number };

function* inFrames(records: readonly Buffer[], first: number, run: Buffer): Generator<Frame> {
  for (let start = 0; start < records.length;) {
    let [end, bytes] = [start, 0];
    while (end < records.length && bytes < FRAME_BYTES) bytes += records[end++]?.length ?? 0;
    yield {
      first: first + start,
      count: end - start,
      run,
      records: Buffer.concat(records.slice(start, end), bytes),
    };
    start = end;
  }
}

async function readFrom(segment: Segment, from: number): Promise<Found> {
  const { end } = segment;
  const frames = await segment.read(from);
  const first = frames[0]?.first ?? end;
  if (first > from) return { damagedUntil: first };
  return { messages: ([] as Stored[]).concat(...frames.map(decodeMessages)).slice(from - first) };
}

/** Numbered messages in a row of files, added at the end and released from the head. One write at a time. */
export class MessageLog {
  /** The first message that has not been released. */
  head = 0;
  /** The number that the next message gets. */
  end = 0;
  /** Where batches that may be sent again were ended early, in rising order. */
  cuts: number[] = [];
  /** How many unsent messages were in files before the oldest that the opening found. */
  missing = 0;
  private saved = { head: 0, end: 0 };
  private segments: Segment[] = [];
  private segmentsBytes = 0;
  private readonly spent: Segment[] = [];
  // New at each opening, so that neither a cloned card nor a restored backup gives an old id to a new message.
  private readonly run = randomBytes(RUN_BYTES);

  private constructor(
    private readonly folder: string,
    private readonly segmentBytes: number,
    private readonly store: LevelStore,
    private readonly progress: ProgressFile,
  ) {}

  /** @param released How far an earlier opening had come, in case it could not save that. */
  static async open(
    folder: string,
    segmentBytes: number,
    released: number,
    onRepair: () => void,
  ): Promise<MessageLog> {
    const store = await claimFolder(folder, onRepair);
    let log: MessageLog | undefined;
    try {
      log = new MessageLog(folder, segmentBytes, store, await ProgressFile.open(folder));
      await log.load(released);
      return log;
    } catch (error) {
      await (log ?? store).close();
      throw error;
    }
  }

  /** The size of the files that still hold a message. */
  get bytes(): number {
    return this.head < this.end ? this.segmentsBytes : 0;
  }

  /** How many bytes the next write should hold at most. */
  get writeBytes(): number {
    const newest = this.segments.at(-1);
    return this.segmentBytes - (newest && this.takesMore(newest) ? newest.size : 0);
  }

  /** By how many messages the saved progress is behind. */
  get unsaved(): number {
    return this.head - this.saved.head + this.end - this.saved.end;
  }

  /** Resolves once the records are synced. */
  append(records: readonly Buffer[]): Promise<void> {
    return this.appendFrames([...inFrames(records, this.end, this.run)]);
  }

  /** A failure is let pass: it costs no more than repeats after a restart. */
  async saveProgress(sync = false): Promise<void> {
    const { head, end } = this;
    this.saved = { head, end };
    await this.progress.write({ head, end, cuts: this.cuts }, sync).catch(() => undefined);
  }

  /** The next few messages, starting at `from`, which lies between head and end. */
  async read(from: number): Promise<Found> {
    const segment = this.segments.find(({ end }) => end > from);
    if (!segment) return { damagedUntil: this.end };
    const found = await readFrom(segment, from);
    if ('messages' in found) return found;
    // Damage counts only at the head, and a file that was dropped meanwhile is not damaged.
    if (this.head !== from) return { messages: [] };
    await this.proveDisk();
    const foundAgain = await readFrom(segment, from);
    if ('damagedUntil' in foundAgain && this.head === from) segment.isDamaged = true;
    return foundAgain;
  }

  /** Releases the messages before `head`. */
  release(head: number): void {
    this.head = Math.max(this.head, head);
    while ((this.cuts[0] ?? Infinity) <= this.head) this.cuts.shift();
    for (let oldest = this.segments[0]; oldest && oldest.end <= this.head; oldest = this.segments[0]) {
      if (oldest.isWritable) return;
      this.segments.shift();
      this.segmentsBytes -= oldest.size;
      this.spent.push(oldest);
    }
  }

  /** Deletes the oldest file. Resolves with its size and how many unreleased messages it held, if there was one. */
  async removeOldest(): Promise<{ bytes: number; count: number } | undefined> {
    const [oldest] = this.segments;
    if (!oldest) return undefined;
    await oldest.seal();
    const count = Math.max(oldest.end - this.head, 0);
    this.release(oldest.end);
    await this.sweep();
    return { bytes: oldest.size, count };
  }

  /** Deletes the files whose messages have all been released, but for the one being written. */
  async sweep(): Promise<void> {
    const spent = this.spent.splice(0);
    // Saved first, so that a file which the progress still needs is known to be lost.
    if (spent.length > 0) await this.saveProgress(true);
    for (const segment of spent) await segment.remove();
  }

  /** Also deletes the file being written, if it is spent. Resolves with whether that freed anything. */
  async sweepAll(): Promise<boolean> {
    if (this.head === this.end) await this.sealNewest();
    const isAny = this.spent.some(({ size }) => size > 0);
    await this.sweep();
    return isAny;
  }

  async close(): Promise<void> {
    await this.sealNewest();
    await this.sweep();
    await this.progress.close().finally(() => this.store.close());
  }

  /** Throws if the disk as a whole fails, which would otherwise pass for damage to one file after the other. */
  private async proveDisk(): Promise<void> {
    const { head, end, cuts } = this;
    await this.progress.write({ head, end, cuts }, true).catch((error: unknown) => {
      if (!isDiskFull(error)) throw error;
    });
  }

  private takesMore({ isWritable, isDamaged, size }: Segment): boolean {
    return isWritable && !isDamaged && size < this.segmentBytes;
  }

  private async sealNewest(): Promise<void> {
    await this.segments.at(-1)?.seal();
    this.release(this.head);
  }

  private async appendFrames(frames: readonly Frame[]): Promise<void> {
    const first = frames[0]?.first;
    if (first === undefined) return;
    let segment = this.segments.at(-1);
    if (!segment || !this.takesMore(segment)) {
      await this.sealNewest();
      // A file that never got a message would share its name with the new one.
      if (segment?.first === first && this.segments.at(-1) === segment) {
        this.segments.pop();
        this.segmentsBytes -= segment.size;
      }
      await this.sweep();
      await fillReserve(this.folder);
      segment = await Segment.create(this.folder, first);
      this.segments.push(segment);
    }
    const { size } = segment;
    await segment.append(frames);
    this.segmentsBytes += segment.size - size;
    this.end = segment.end;
  }

  private async load(released: number): Promise<void> {
    const saved = await this.progress.read();
    this.segments = await Segment.list(this.folder);
    this.segmentsBytes = this.segments.reduce((sum, { size }) => sum + size, 0);
    const newest = this.segments.at(-1);
    // The saved end shows messages that were accepted, so a loss at the very end is not taken for an unfinished write.
    if (newest) newest.end = Math.max(newest.end, saved.end);
    this.end = newest?.end ?? saved.end;
    const headOfFormat1 = await moveGroups(this.store, (frames) =>
      this.appendFrames(frames.filter(({ first }) => first >= this.end)),
    );
    const sent = Math.max(saved.head, released, headOfFormat1);
    const head = Math.max(sent, this.segments[0]?.first ?? this.end);
    this.missing = Math.max(Math.min(head, saved.end) - sent, 0);
    this.end = Math.max(this.end, head);
    this.cuts = [...saved.cuts];
    await this.segments.at(-1)?.seal();
    this.release(head);
    await this.sweep();
    await this.saveProgress();
    await fillReserve(this.folder);
  }
}
