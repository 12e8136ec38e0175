import { cpSync, rmSync, writeFileSync } from 'node:fs';
import { open as openFile } from 'node:fs/promises';
import { join } from 'node:path';
import { afterEach, expect, it, vi } from 'vitest';
import { addAll, bodiesIn, newFolder, numbers, open, queueFiles } from './helpers';

const bodies = (from, to) => numbers(from, to, 800);
const ioError = () => Promise.reject(Object.assign(new Error('i/o error'), { code: 'EIO' }));
const maxBytes = 16 * 24_000;

afterEach(() => void vi.restoreAllMocks());

/** Three files of three frames of ten messages. A frame has 8232 bytes. */
async function filled() {
  const folder = newFolder();
  const outbox = open(folder, { maxBytes });
  for (let n = 0; n < 90; n += 10) await addAll(outbox, bodies(n, n + 10));
  await outbox.close();
  return { folder, files: queueFiles(folder) };
}

async function opened(folder, options = {}) {
  const outbox = open(folder, options);
  await expect.poll(() => outbox.state.kind).toBe('open');
  return outbox;
}

/** Has those calls of a file's `method` fail for which `isBad` says so. */
async function failing(method, isBad: (...given) => boolean) {
  const file = await openFile(__filename);
  await file.close();
  const handles = Object.getPrototypeOf(file);
  const real = handles[method];
  vi.spyOn(handles, method).mockImplementation(function (this: unknown, ...given) {
    return isBad(...given) ? ioError() : real.apply(this, given);
  });
}

it('loses only the frame that holds a bad sector', async () => {
  const { folder } = await filled();
  await failing('read', (_bytes, _at, length, offset) => offset <= 13_000 && offset + length > 13_000);
  const outbox = open(folder);
  expect(await bodiesIn(outbox)).toEqual([0, 20, 30, 50, 60, 80].flatMap((n) => bodies(n, n + 10)));
  expect(outbox.lost()).toBe(30);
});

it('gives up nothing while the whole disk is away', async () => {
  const outbox = await opened((await filled()).folder);
  let isAway = true;
  for (const method of ['read', 'write']) await failing(method, () => isAway);
  expect(await outbox.read(0)).toEqual([]);
  expect(outbox.losses).toEqual([]);
  await expect.poll(() => outbox.state.kind).toBe('fault');
  isAway = false;
  await expect.poll(() => outbox.state.kind, { timeout: 10_000 }).toBe('open');
  expect(await bodiesIn(outbox)).toEqual(bodies(0, 90));
});

it('gives up nothing for a read that fails once', async () => {
  const outbox = await opened((await filled()).folder);
  let reads = 0;
  await failing('read', () => reads++ === 0);
  expect(await bodiesIn(outbox)).toEqual(bodies(0, 90));
});

it.each([1, 3])('counts the messages of the %d oldest files if they are gone at the start', async (count) => {
  const { folder, files } = await filled();
  for (const file of files.slice(0, count)) rmSync(file);
  const outbox = open(folder);
  expect(await bodiesIn(outbox)).toEqual(bodies(30 * count, 90));
  expect(outbox.losses).toEqual([['STORE_DAMAGED', 30 * count]]);
  await outbox.close();
  expect((await opened(folder)).losses).toEqual([]);
});

it('does not take the files that it deleted before a crash for lost', async () => {
  const { folder } = await filled();
  const outbox = await opened(folder, { maxBytes: 75_000, whenFull: 'drop-oldest' });
  const copy = newFolder();
  outbox.dropped.listen(() => cpSync(folder, copy, { recursive: true }));
  await addAll(outbox, bodies(90, 93));
  const restarted = open(copy);
  expect(await bodiesIn(restarted)).toEqual(bodies(30, 90));
  expect(restarted.losses).toEqual([]);
});

it('does not count a torn file that it has replaced against its limit', async () => {
  const { folder } = await filled();
  writeFileSync(join(folder, '0000000000000090.queue'), Buffer.alloc(20_000));
  const outbox = open(folder, { maxBytes: 100_000 });
  for (const body of bodies(90, 110)) await addAll(outbox, [body]);
  expect(await bodiesIn(outbox)).toEqual(bodies(0, 110));
});
