import { randomBytes } from 'node:crypto';
import { rm, stat, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { codeOf } from '../../base/errors';
import { openLevelStore, type LevelStore } from '../../base/level-store';
import { isDiskFull } from './faults';
import { FORMAT } from './format';
import { checkRecord } from './format-1';
import { rebuildLock } from './rebuild-lock';

const RESERVE_BYTES = 256 * 1024;

const reserveIn = (folder: string): string => join(folder, 'reserve');

/** Opens the small store that locks an outbox and names its format. On a full disk the reserve makes room for that. */
export async function claimFolder(folder: string, onRepair: () => void): Promise<LevelStore> {
  const options = { folder, format: FORMAT, label: 'outbox', check: checkRecord };
  try {
    return await openLevelStore(options);
  } catch (error) {
    if (isDiskFull(error)) await rm(reserveIn(folder), { force: true });
    else if (codeOf(error) === 'STORE_DAMAGED' && (await rebuildLock(options))) onRepair();
    else throw error;
    return openLevelStore(options);
  }
}

/** Sets space aside for the next start, or as much of it as there is. Random bytes are proof against compression. */
export async function fillReserve(folder: string): Promise<void> {
  const { size } = await stat(reserveIn(folder)).catch(() => ({ size: 0 }));
  if (size >= RESERVE_BYTES) return;
  await writeFile(reserveIn(folder), randomBytes(RESERVE_BYTES - size), { flag: 'a' }).catch(() => undefined);
}
