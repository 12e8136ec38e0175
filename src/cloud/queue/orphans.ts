// An outbox is named after its uplink's id, which changes when a flow file is replaced or an uplink is made anew.
import { readdir, rm } from 'node:fs/promises';
import { basename, join } from 'node:path';
import { clockFileOf } from '../delivery/time-correction';
import type { Orphan } from '../model/queue-types';
import { outboxFolder } from '../outbox/format';
import { ProgressFile } from '../outbox/progress';
import { Segment } from '../outbox/segment';

const OUTBOX = /^outbox\.([\w~-]+)$/;

/** The outboxes that an uplink may have, by the folder of its first. */
export function foldersOf(folder: string): { waiting: string; setAside: string; reports: string } {
  return { waiting: folder, setAside: `${folder}.aside`, reports: `${folder}.twin` };
}

export const orphanFolder = (root: string, { id }: Orphan): string => join(root, `outbox.${id}`);

/** Without opening it, so that it is left as it is. One that cannot be read counts as empty. */
async function countIn(folder: string): Promise<number> {
  try {
    const segments = await Segment.list(folder);
    const { head } = await ProgressFile.peek(folder);
    return Math.max((segments.at(-1)?.end ?? 0) - Math.max(head, segments[0]?.first ?? 0), 0);
  } catch {
    return 0;
  }
}

export async function findOrphans(root: string, uplinkIds: readonly string[]): Promise<Orphan[]> {
  const owned = new Set(uplinkIds.map((id) => basename(outboxFolder(root, id))));
  const orphans: Orphan[] = [];
  for (const name of await readdir(root).catch(() => [])) {
    const id = OUTBOX.exec(name)?.[1];
    if (id === undefined || owned.has(name)) continue;
    const counts = await Promise.all(Object.values(foldersOf(join(root, name))).map(countIn));
    const count = counts.reduce((sum, each) => sum + each);
    if (count > 0) orphans.push({ id, count });
  }
  return orphans;
}

export async function removeOutboxes(folder: string): Promise<void> {
  for (const path of [...Object.values(foldersOf(folder)), clockFileOf(folder)].reverse())
    await rm(path, { recursive: true, force: true });
}
