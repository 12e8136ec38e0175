import { randomBytes } from 'node:crypto';
import { openLevelStore, type LevelStore } from '../../base/level-store';
import type { Stored } from '../message';
import {
  checkRecord,
  decodeGroup,
  encodeGroup,
  FORMAT,
  groupRange,
  HEAD_KEY,
  parseGroupKey,
  RUN_BYTES,
  type Group,
} from './format';

const GROUP_BYTES = 64 * 1024;
const READ_BYTES = 128 * 1024;
const READ_GROUPS = 512;

type Operation = { type: 'put'; key: string; value: Buffer } | { type: 'del'; key: string };

function* inGroups(records: readonly Buffer[]): Generator<Buffer[]> {
  let group: Buffer[] = [];
  let bytes = 0;
  for (const record of records) {
    if (bytes > 0 && bytes + record.length > GROUP_BYTES) {
      yield group;
      [group, bytes] = [[], 0];
    }
    group.push(record);
    bytes += record.length;
  }
  if (bytes > 0) yield group;
}

/** Numbered messages on disk, added at the end and released from the head. It keeps no index in memory. */
export class MessageLog {
  /** The first message that has not been released. */
  head = 0;
  /** The number that the next message gets. */
  end = 0;
  /** The size of the groups that still hold a message. */
  bytes = 0;
  private savedHead = 0;
  // New at each opening, so that neither a cloned card nor a restored backup gives an old id to a new message.
  private readonly run = randomBytes(RUN_BYTES);
  /** Groups that have been read and are not yet wholly released, oldest first. */
  private readonly reading: Group[] = [];
  private readonly spentKeys: string[] = [];

  private constructor(private readonly store: LevelStore) {}

  /** @param released How far an earlier opening had come, in case it could not save that. */
  static async open(folder: string, released = 0): Promise<MessageLog> {
    const store = await openLevelStore({ folder, format: FORMAT, label: 'outbox', check: checkRecord });
    const log = new MessageLog(store);
    try {
      await log.tally(released);
    } catch (error) {
      await store.close();
      throw error;
    }
    return log;
  }

  /** Released messages that a crash would send again. */
  get unsavedReleases(): number {
    return this.head - this.savedHead;
  }

  /** Adds records and saves the releases in one write, which is synced if it adds any. One call at a time. */
  async commit(records: readonly Buffer[]): Promise<void> {
    const { head } = this;
    const operations: Operation[] = this.spentKeys.splice(0).map((key) => ({ type: 'del', key }));
    if (head > this.savedHead) {
      operations.push({ type: 'put', key: HEAD_KEY, value: Buffer.from(String(head)) });
    }
    let [end, added] = [this.end, 0];
    for (const members of inGroups(records)) {
      const [group, value] = encodeGroup(this.run, end, members);
      operations.push({ type: 'put', key: group.key, value });
      end = group.end;
      added += group.bytes;
    }
    await this.store.batch(operations, { sync: added > 0 });
    this.savedHead = head;
    this.end = end;
    this.bytes += added;
  }

  /** The next few messages, starting at `from`. One call at a time, and none may skip unreleased messages. */
  async read(from: number): Promise<Stored[]> {
    const iterator = this.store.iterator({ ...groupRange(from, this.end), highWaterMarkBytes: READ_BYTES });
    const entries = await iterator.nextv(READ_GROUPS).finally(() => iterator.close());
    const messages = entries.flatMap(([key, value]) => {
      const group = parseGroupKey(key);
      if (group.end > (this.reading.at(-1)?.end ?? this.head)) this.reading.push(group);
      return decodeGroup(group, value);
    });
    return messages.filter(({ sequence }) => sequence >= from);
  }

  /** Releases the messages before `head`, which must have been read. */
  release(head: number): void {
    this.head = Math.max(this.head, head);
    for (let group = this.reading[0]; group && group.end <= head; group = this.reading[0]) {
      this.reading.shift();
      this.spentKeys.push(group.key);
      this.bytes -= group.bytes;
    }
  }

  close(): Promise<void> {
    return this.store.close();
  }

  private async tally(released: number): Promise<void> {
    this.savedHead = Number((await this.store.get(HEAD_KEY))?.toString() ?? 0);
    this.head = this.end = Math.max(this.savedHead, released);
    for await (const key of this.store.keys(groupRange())) {
      const { end, bytes } = parseGroupKey(key);
      if (end <= this.head) this.spentKeys.push(key);
      else [this.end, this.bytes] = [end, this.bytes + bytes];
    }
  }
}
