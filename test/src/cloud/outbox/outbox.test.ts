import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ClassicLevel } from 'classic-level';
import { afterEach, describe, expect, it, onTestFinished, vi } from 'vitest';
import { systemClock } from '../../../../src/base/clock';
import { Outbox } from '../../../../src/cloud/outbox/outbox';
import { scratchFolder } from '../../../support/scratch';

const message = (body) => ({ topic: 't', body, content: 'text', qos: 1, retain: false, time: 0 }) as const;
const numbers = (from, to) => Array.from({ length: to - from }, (_, n) => String(from + n));
const addAll = (outbox, bodies) => Promise.all(bodies.map((body) => outbox.add(message(body))));
const newFolder = () => join(scratchFolder(), 'outbox.test');

function open(folder = newFolder()) {
  const outbox = new Outbox({ folder, maxBytes: 2 ** 30, clock: systemClock });
  onTestFinished(() => outbox.close());
  return outbox;
}

async function readAll(outbox: Outbox) {
  await expect.poll(() => outbox.state.kind).toBe('open');
  const all: any[] = [];
  while (outbox.head + all.length < outbox.end) all.push(...(await outbox.read(outbox.head + all.length)));
  return all;
}

const bodiesIn = async (outbox) => (await readAll(outbox)).map(({ body }) => String(body));

/** Puts `instead` in the place of LevelDB's next write. */
function onNextWrite(instead: (write: () => Promise<void>) => Promise<void>) {
  const { batch } = ClassicLevel.prototype as any;
  return vi.spyOn(ClassicLevel.prototype as any, 'batch').mockImplementationOnce(function (
    this: any,
    ...args
  ) {
    return instead(() => batch.apply(this, args));
  });
}

function holdNextWrite() {
  let proceed!: () => void;
  const held = new Promise<void>((resolve) => (proceed = resolve));
  return { proceed, writes: onNextWrite((write) => held.then(write)) };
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

    const raw = new ClassicLevel(folder);
    expect(await raw.iterator().all()).toEqual([
      ['format', '1'],
      ['head', '10010'],
    ]);
    await raw.close();
  });

  it('accepts only after a synced write, and puts a burst into one', async () => {
    const outbox = open();
    const { proceed, writes } = holdNextWrite();
    const accepted = vi.fn();
    const adding = numbers(0, 5000).map((body) => outbox.add(message(body)).then(accepted));
    await expect.poll(() => writes.mock.calls.length).toBe(1);
    expect(accepted).not.toHaveBeenCalled();
    proceed();
    await Promise.all(adding);
    expect(writes.mock.calls).toEqual([[[expect.anything(), expect.anything()], { sync: true }]]);
  });

  it('saves releases by itself, without a sync', async () => {
    const outbox = open();
    await addAll(outbox, ['a', 'b']);
    await readAll(outbox);
    const writes = onNextWrite((write) => write());
    outbox.release(1);
    await expect.poll(() => writes.mock.calls).toMatchObject([[[{ key: 'head' }], { sync: false }]]);
  });

  it('reads a backlog in small pieces', async () => {
    const outbox = open();
    await addAll(outbox, Array(2000).fill('x'.repeat(1000)));
    expect((await outbox.read(0)).length).toBeLessThan(260);
  });

  it('refuses, rather than grows, while the disk stalls', async () => {
    const outbox = open();
    const { proceed, writes } = holdNextWrite();
    const adding = [outbox.add(message('first'))];
    await expect.poll(() => writes.mock.calls.length).toBe(1);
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

  it('refuses what a failed write held, keeps the rest, and recovers', async () => {
    const outbox = open();
    await addAll(outbox, ['sent', 'kept']);
    await readAll(outbox);
    onNextWrite(() => Promise.reject(new Error('IO error: No space left on device')));
    outbox.release(1);
    await expect(outbox.add(message('refused'))).rejects.toThrow('No space left');
    await expect.poll(() => outbox.state.kind).toBe('open');
    await outbox.add(message('later'));
    expect(await bodiesIn(outbox)).toEqual(['kept', 'later']);
  });

  it.each([
    ['STORE_NEWER', { format: '2' }],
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
