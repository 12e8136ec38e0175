// Format 1 kept the messages in LevelDB itself. They are moved out when such an outbox is first opened.
import { FORMAT_KEY, type LevelStore } from '../../base/level-store';
import { FORMAT, RUN_BYTES, type Frame } from './format';

const HEAD_KEY = 'head';
const GROUP_KEY = /^group:(\d{16}):(\d+):(\d+)$/;
const GROUPS = { gte: 'group:', lt: 'group;' };
const STEP_BYTES = 2 ** 20;
const STEP_GROUPS = 10_000;

function frameOf(key: string, value: Buffer): Frame {
  const [end = NaN, count = NaN, bytes] = GROUP_KEY.exec(key)?.slice(1).map(Number) ?? [];
  if (bytes !== value.length - RUN_BYTES) throw new RangeError('a group does not match its key');
  return { first: end - count, count, run: value.subarray(0, RUN_BYTES), records: value.subarray(RUN_BYTES) };
}

/** Throws for a record that format 1 would have written otherwise. */
export function checkRecord(key: string, value: Buffer): void {
  if (key === HEAD_KEY && !/^\d{1,16}$/.test(value.toString())) throw new RangeError('head is no number');
  if (key.startsWith(GROUPS.gte)) frameOf(key, value);
}

/**
 * Hands the groups to `keep` a few at a time, and frees their space as it goes. After a crash it may hand some over
 * again. Resolves with the head, whose key stays.
 */
export async function moveGroups(
  store: LevelStore,
  keep: (frames: Frame[]) => Promise<void>,
): Promise<number> {
  const format = Buffer.from(String(FORMAT));
  // First of all, so that an older release never opens an outbox of which it would see only a part.
  if (!(await store.get(FORMAT_KEY))?.equals(format)) await store.put(FORMAT_KEY, format, { sync: true });
  for (;;) {
    const iterator = store.iterator({ ...GROUPS, highWaterMarkBytes: STEP_BYTES });
    const entries = await iterator.nextv(STEP_GROUPS).finally(() => iterator.close());
    const lastKey = entries.at(-1)?.[0];
    if (lastKey === undefined) return Number((await store.get(HEAD_KEY))?.toString() ?? 0);
    await keep(entries.map(([key, value]) => frameOf(key, value)));
    await store.batch(
      entries.map(([key]) => ({ type: 'del', key })),
      { sync: true },
    );
    await store.compactRange(GROUPS.gte, lastKey);
  }
}
