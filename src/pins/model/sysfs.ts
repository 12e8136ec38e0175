import { access, constants, readdir, readFile, realpath } from 'node:fs/promises';
import { basename, join } from 'node:path';
import type { Clock } from '../../base/clock';
import { sleep } from '../../base/waiting';
import { systemFault } from './faults';

/** Where the kernel's files are: `root` is `/` outside tests. */
export interface System {
  readonly root: string;
  readonly clock: Clock;
}

const UDEV_TRIES = 60;
const UDEV_PAUSE_MS = 50;

/** The paths in a folder whose names match, in natural order; none if the folder is absent. */
export async function entriesOf(folder: string, pattern: RegExp): Promise<string[]> {
  const names = await readdir(folder).catch(() => []);
  return names
    .filter((name) => pattern.test(name))
    .sort((a, b) => a.length - b.length || (a < b ? -1 : 1))
    .map((name) => join(folder, name));
}

export function textOf(file: string): Promise<string> {
  return readFile(file, 'utf8').then(
    (text) => text.trim(),
    () => '',
  );
}

/** The last part of where a link leads, or nothing. */
export function targetOf(link: string): Promise<string> {
  return realpath(link).then(
    (path) => basename(path),
    () => '',
  );
}

export function exists(path: string): Promise<boolean> {
  return access(path).then(
    () => true,
    () => false,
  );
}

/** Files that an export has just made belong to root until udev hands them over. */
export async function untilWritable(clock: Clock, files: readonly string[]): Promise<void> {
  let tries = 0;
  for (const file of files) {
    for (;;) {
      try {
        await access(file, constants.W_OK);
        break;
      } catch (error) {
        if (++tries >= UDEV_TRIES) throw systemFault(error, file);
        await sleep(clock, UDEV_PAUSE_MS);
      }
    }
  }
}
