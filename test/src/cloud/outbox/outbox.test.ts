import { readdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { ClassicLevel } from 'classic-level';
import { afterEach, describe, expect, it, vi } from 'vitest';
import {
  addAll,
  bodiesIn,
  message,
  newFolder,
  numbers,
  onNextSync,
  open,
  queueFiles,
  readAll,
} from './helpers';

async function holdNextSync() {
  let proceed!: () => void;
  const held = new Promise<void>((resolve) => (proceed = resolve));
  return { proceed, syncs: await onNextSync(() => held) };
}

afterEach(() => void vi.restoreAllMocks());

describe('the outbox', () => {
  it('keeps order and ids across a restart, and forgets what was released', async () => {
    const folder = newFolder();
    const first = open(folder);
    await addAll(first, numbers(0, 10_000));
    const before = await readAll(first);
    first.release(4321);
    await first.close();

    const second = open(folder);
    await addAll(second, numbers(10_000, 10_010));
    const after = await readAll(second);
    expect(after.map(({ body }) => String(body))).toEqual(numbers(4321, 10_010));
    expect(after.slice(0, -10).map(({ id }) => id)).toEqual(before.slice(4321).map(({ id }) => id));
    second.release(10_010);
    await second.close();

    expect(queueFiles(folder)).toEqual([]);
    expect(await bodiesIn(open(folder))).toEqual([]);
  });

  it('accepts only after a synced write, and puts a burst into one', async () => {
    const outbox = open();
    const { proceed, syncs } = await holdNextSync();
    const accepted = vi.fn();
    const adding = numbers(0, 5000).map((body) => outbox.add(message(body)).then(accepted));
    await expect.poll(() => syncs.mock.calls.length).toBe(1);
    expect(accepted).not.toHaveBeenCalled();
    proceed();
    await Promise.all(adding);
    expect(syncs).toHaveBeenCalledTimes(1);
  });

  it('saves releases by itself', async () => {
    const folder = newFolder();
    const outbox = open(folder);
    await addAll(outbox, ['a', 'b']);
    outbox.release(1);
    await expect.poll(() => readFileSync(join(folder, 'progress')).readDoubleLE(8)).toBe(1);
  });

  it('reads a backlog in small pieces', async () => {
    const outbox = open();
    await addAll(outbox, Array(2000).fill('x'.repeat(1000)));
    expect((await outbox.read(0)).length).toBeLessThan(260);
  });

  it('refuses, rather than grows, while the disk stalls', async () => {
    const outbox = open();
    const { proceed, syncs } = await holdNextSync();
    const adding = [outbox.add(message('first'))];
    await expect.poll(() => syncs.mock.calls.length).toBe(1);
    const large = message(Buffer.alloc(33 * 2 ** 20));
    adding.push(outbox.add(large));
    await expect(outbox.add(large)).rejects.toMatchObject({ code: 'OUTBOX_BUSY' });
    proceed();
    await Promise.all(adding);
    expect(outbox.end).toBe(2);
  });

  it('takes messages while it opens and while it closes, and hands over to its successor', async () => {
    const folder = newFolder();
    const first = open(folder);
    await first.add(message('0'));
    const second = open(folder);
    const adding = [second.add(message('3')), first.add(message('1'))];
    const closed = first.close();
    await Promise.all([...adding, first.add(message('2')), closed]);
    await expect(first.add(message('late'))).rejects.toMatchObject({ code: 'OUTBOX_CLOSED' });
    expect(await bodiesIn(second)).toEqual(numbers(0, 4));
  });

  it('refuses what a failed write held, goes on giving out the rest, and recovers', async () => {
    const folder = newFolder();
    const outbox = open(folder);
    await addAll(outbox, ['sent', 'kept']);
    await onNextSync(() => Promise.reject(new Error('EIO: i/o error')));
    outbox.release(1);
    await expect(outbox.add(message('refused, and longer'))).rejects.toMatchObject({
      code: 'STORE_UNAVAILABLE',
    });
    expect(outbox.state.kind).toBe('open');
    expect(await bodiesIn(outbox)).toEqual(['kept']);
    await outbox.add(message('later'));
    await outbox.close();
    expect(await bodiesIn(open(folder))).toEqual(['kept', 'later']);
  });

  it('counts what was lost with its folder, and starts a new one', async () => {
    const folder = newFolder();
    const outbox = open(folder);
    await addAll(outbox, ['a', 'b']);
    rmSync(folder, { recursive: true });
    expect(await bodiesIn(outbox)).toEqual([]);
    await expect.poll(() => outbox.add(message('c')).then(() => true)).toBe(true);
    expect(await bodiesIn(outbox)).toEqual(['c']);
    expect(outbox.losses).toEqual([['STORE_DAMAGED', 2]]);
  });

  it.each([
    ['STORE_NEWER', { format: '3' }],
    ['STORE_DAMAGED', { format: '1', head: 'x' }],
    ['STORE_DAMAGED', { format: '1', 'group:0000000000000001:1:99': 'short' }],
  ])('refuses with %s, and leaves the store untouched', async (code, records) => {
    const folder = newFolder();
    const raw = new ClassicLevel(folder);
    for (const [key, value] of Object.entries(records)) await raw.put(key, value);
    await raw.close();
    const files = () => readdirSync(folder).map((name) => [name, readFileSync(join(folder, name))]);
    const before = files();
    const outbox = open(folder);
    await expect(outbox.add(message('a'))).rejects.toMatchObject({ code });
    await expect(outbox.add(message('b'))).rejects.toMatchObject({ code });
    await outbox.close();
    expect(files()).toEqual(before);
  });
});
