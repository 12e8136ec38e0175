import { ClassicLevel } from 'classic-level';
import { afterEach, expect, it, vi } from 'vitest';
import { encodeMessage } from '../../../../src/cloud/outbox/format';
import { addAll, bodiesIn, message, newFolder, numbers, open, readAll } from './helpers';

const RUN = '0123456789abcdef';
const bodies = (from, to) => numbers(from, to, 500);

/** An outbox as the releases with format 1 left it, in groups of 100. */
async function formatOne(from, to, head) {
  const folder = newFolder();
  const store = new ClassicLevel<string, any>(folder, { compression: false, valueEncoding: 'buffer' });
  await store.put('format', '1');
  await store.put('head', String(head));
  for (let end = from + 100; end <= to; end += 100) {
    const records = Buffer.concat(bodies(end - 100, end).map((body) => encodeMessage(message(body))));
    const key = `group:${String(end).padStart(16, '0')}:100:${records.length}`;
    await store.put(key, Buffer.concat([Buffer.from(RUN, 'hex'), records]));
  }
  await store.close();
  return folder;
}

afterEach(() => void vi.restoreAllMocks());

it('takes over the messages of format 1 with their ids, and bars older releases', async () => {
  const folder = await formatOne(300, 6000, 350);
  const outbox = open(folder);
  await addAll(outbox, ['new']);
  const messages = await readAll(outbox);
  expect(messages.map(({ body }) => String(body))).toEqual([...bodies(350, 6000), 'new']);
  expect(messages[0].id).toBe(`${RUN}-350`);
  outbox.release(5990);
  await outbox.close();

  const store = new ClassicLevel(folder);
  expect(Object.fromEntries(await store.iterator().all())).toEqual({ format: '2', head: '350' });
  await store.close();
  expect(await bodiesIn(open(folder))).toEqual([...bodies(5990, 6000), 'new']);
});

it('goes on from an empty one', async () => {
  const outbox = open(await formatOne(0, 0, 77));
  await addAll(outbox, ['new']);
  expect(await readAll(outbox)).toMatchObject([{ sequence: 77 }]);
});

it('neither loses nor repeats a message if the move is interrupted', async () => {
  const folder = await formatOne(0, 6000, 0);
  vi.spyOn(ClassicLevel.prototype as any, 'batch').mockRejectedValueOnce(new Error('interrupted'));
  const outbox = open(folder);
  await expect(outbox.add(message('refused'))).rejects.toThrow('interrupted');
  expect(await bodiesIn(outbox)).toEqual(bodies(0, 6000));
  expect(outbox.losses).toEqual([]);
});
