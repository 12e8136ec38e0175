import { mkdir, readdir, rename, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { openLevelStore, syncFolder, type LevelStoreOptions } from '../../base/level-store';

const LEVEL_FILE = /^(CURRENT|LOCK|LOG(\.old)?|MANIFEST-\d+|\d+\.(log|ldb|sst|dbtmp))$/;
// Only format 2 has these, and its LevelDB holds no message.
const OWN_FILE = /^(progress|\d{16}\.queue)$/;

/** Gives an outbox a new LevelDB, and keeps the damaged one in a folder. Resolves with false if it may hold messages. */
export async function rebuildLock(options: LevelStoreOptions): Promise<boolean> {
  const { folder } = options;
  const names = await readdir(folder);
  if (!names.some((name) => OWN_FILE.test(name))) return false;
  const [fresh, kept] = [join(folder, 'new-store'), join(folder, 'damaged-store')];
  await rm(fresh, { recursive: true, force: true });
  await (await openLevelStore({ ...options, folder: fresh })).close();
  await mkdir(kept, { recursive: true });
  for (const name of names.filter((each) => LEVEL_FILE.test(each)))
    await rename(join(folder, name), join(kept, name));
  // Until CURRENT is there the store counts as damaged, so a power cut only has this done again.
  const parts = (await readdir(fresh)).filter((name) => name !== 'CURRENT');
  for (const name of [...parts, 'CURRENT']) await rename(join(fresh, name), join(folder, name));
  await rm(fresh, { recursive: true });
  await syncFolder(folder);
  return true;
}
