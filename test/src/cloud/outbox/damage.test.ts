import {
  appendFileSync,
  existsSync,
  readdirSync,
  readFileSync,
  rmSync,
  truncateSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { addAll, bodiesIn, newFolder, numbers, open, queueFiles } from './helpers';

const FRAME_BYTES = 32 + 10 * 100;
const bodies = (from, to) => numbers(from, to, 80);

/** Three files of three frames of ten messages. */
async function filled() {
  const folder = newFolder();
  const outbox = open(folder, { maxBytes: 16 * 3 * FRAME_BYTES });
  for (let n = 0; n < 90; n += 10) await addAll(outbox, bodies(n, n + 10));
  await outbox.close();
  return { folder, files: queueFiles(folder) };
}

function flipBit(file, at) {
  const bytes = readFileSync(file);
  bytes[at] ^= 4;
  writeFileSync(file, bytes);
}

it.each([
  ['a wrong bit in the first frame', (files) => flipBit(files[0], 100), 0, 10],
  ['a wrong length', (files) => flipBit(files[1], FRAME_BYTES + 9), 40, 50],
  ['a wrong bit in the last frame', (files) => flipBit(files[2], 3 * FRAME_BYTES - 1), 80, 90],
  ['a file that is cut short', (files) => truncateSync(files[0], FRAME_BYTES + 5), 10, 30],
  ['a missing file', (files) => rmSync(files[1]), 30, 60],
])('skips and counts just the messages lost to %s, and keeps that file', async (_, harm, from, to) => {
  const { folder, files } = await filled();
  harm(files);
  const outbox = open(folder);
  await addAll(outbox, ['new']);
  expect(await bodiesIn(outbox)).toEqual([...bodies(0, from), ...bodies(to, 90), 'new']);
  expect(outbox.losses).toEqual([['STORE_DAMAGED', to - from]]);
  outbox.release(outbox.end);
  await outbox.close();
  expect(existsSync(join(folder, 'damaged'))).toBe(true);
});

it.each([
  ['an unfinished write', ({ files }) => appendFileSync(files[2], readFileSync(files[2]).subarray(0, 500))],
  ['zeros at the end', ({ files }) => appendFileSync(files[2], Buffer.alloc(4096))],
  [
    'a new file of zeros',
    ({ folder }) => writeFileSync(join(folder, '0000000000000090.queue'), Buffer.alloc(99)),
  ],
  ['garbled progress', ({ folder }) => flipBit(join(folder, 'progress'), 14)],
])('loses nothing to what a power cut leaves: %s', async (_, harm) => {
  const { folder, files } = await filled();
  harm({ folder, files });
  const first = open(folder);
  await addAll(first, ['new']);
  await first.close();
  const second = open(folder);
  expect(await bodiesIn(second)).toEqual([...bodies(0, 90), 'new']);
  expect([first.losses, second.losses]).toEqual([[], []]);
});

it.each([/^CURRENT$/, /^MANIFEST/, /\.ldb$/])(
  'loses nothing to a zeroed %s in its LevelDB',
  async (pattern) => {
    const { folder } = await filled();
    const file = join(
      folder,
      readdirSync(folder).find((name) => pattern.test(name))!,
    );
    writeFileSync(file, Buffer.alloc(readFileSync(file).length));
    const outbox = open(folder);
    const told: string[] = [];
    outbox.repaired.listen(({ code }) => told.push(code));
    await addAll(outbox, ['new']);
    await outbox.close();
    expect(await bodiesIn(open(folder))).toEqual([...bodies(0, 90), 'new']);
    expect([told, existsSync(join(folder, 'damaged-store/CURRENT'))]).toEqual([['STORE_REPAIRED'], true]);
  },
);
