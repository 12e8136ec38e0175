import type { FileHandle } from 'node:fs/promises';
import type { Clock } from '../../../base/clock';
import { codeOf, messageOf } from '../../../base/errors';
import { quote } from '../../../base/text';
import { sleep, withDeadline } from '../../../base/waiting';
import { openRecording, recordsOf } from './recording-file';

// One write a second spares an SD card, and the file can be opened while it grows.
const WRITE_EVERY_MS = 1000;
const MOST_WAITING_BYTES = 8 * 2 ** 20;
const STOP_DEADLINE_MS = 3000;

export interface RecorderOptions {
  readonly file: string;
  readonly maxBytes: number;
  readonly clock: Clock;
  /** Told once why recording has ended by itself, and the cure. */
  readonly onEnd: (why: string) => void;
}

/** Adds a radio's advertising events to a btsnoop file until that is full. Its failures never reach the radio. */
export class Recorder {
  private readonly stopping = new AbortController();
  private readonly givenUp = new AbortController();
  private readonly done: Promise<void>;
  private waiting: Buffer[] = [];
  private waitingBytes = 0;
  private ended = false;

  constructor(private readonly options: RecorderOptions) {
    this.done = this.run().catch((error: unknown) => {
      const cause = codeOf(error) === 'ENOENT' ? 'its folder does not exist' : messageOf(error);
      this.end(`${cause}. Choose another file in the radio's settings, or mend this and restart the flows`);
    });
  }

  add(events: Buffer, timestamp: number): void {
    if (this.ended) return;
    for (const record of recordsOf(events, timestamp)) {
      this.waiting.push(record);
      this.waitingBytes += record.length;
    }
    if (this.waitingBytes > MOST_WAITING_BYTES) this.end('the disk cannot keep up. Choose a faster one');
  }

  /** Writes what is waiting, and closes the file. Never rejects. */
  async stop(): Promise<void> {
    this.stopping.abort();
    const late = (): Error => new Error('the disk does not answer');
    await withDeadline(this.options.clock, STOP_DEADLINE_MS, this.done, late).catch(() =>
      this.givenUp.abort(),
    );
    this.ended = true;
  }

  private async run(): Promise<void> {
    const { file, maxBytes, clock } = this.options;
    const { signal } = this.stopping;
    const { handle, size } = await openRecording(file, this.givenUp.signal);
    try {
      let room = maxBytes - size;
      do {
        await sleep(clock, WRITE_EVERY_MS, signal);
        room -= await this.write(handle, room);
      } while (this.waiting.length > 0 || !(this.ended || signal.aborted));
    } finally {
      await handle.close();
    }
  }

  /** Writes the whole records that fit, and tells how many bytes those were. */
  private async write(handle: FileHandle, room: number): Promise<number> {
    const records = this.waiting;
    this.waiting = [];
    this.waitingBytes = 0;
    let bytes = 0;
    const fitting = records.filter(({ length }) => (bytes += length) <= room);
    const chunk = Buffer.concat(fitting);
    if (chunk.length > 0 && !this.givenUp.signal.aborted) await handle.appendFile(chunk);
    if (fitting.length < records.length) {
      this.end(
        "it is full. To record more, raise the size in the radio's settings, or delete the file and restart the flows",
      );
      this.waiting = [];
    }
    return chunk.length;
  }

  private end(why: string): void {
    if (this.ended) return;
    this.ended = true;
    this.options.onEnd(`Recording to ${quote(this.options.file, 200)} has stopped: ${why}.`);
  }
}
