import { statSync } from 'node:fs';
import { afterEach, expect, it, vi } from 'vitest';
import { addAll, bodiesIn, message, newFolder, numbers, onNextSync, open, queueFiles } from './helpers';

const maxBytes = 160_000;
// With its topic and header, each takes 100 bytes.
const bodies = (from, to) => numbers(from, to, 80);
const sizeOf = (folder) => queueFiles(folder).reduce((sum, file) => sum + statSync(file).size, 0);

afterEach(() => void vi.restoreAllMocks());

it('refuses the newest at its limit, and takes more when some have been sent', async () => {
  const outbox = open(newFolder(), { maxBytes });
  const refused = vi.fn();
  outbox.refused.listen(refused);
  await Promise.allSettled(bodies(0, 2000).map((body) => outbox.add(message(body))));
  const { end } = outbox;
  expect(end).toBeGreaterThan(1580);
  expect(refused).toHaveBeenCalledTimes(2000 - end);
  expect(refused.mock.lastCall![0].code).toBe('OUTBOX_FULL');
  expect(await bodiesIn(outbox)).toEqual(bodies(0, end));
  outbox.release(200);
  await addAll(outbox, bodies(0, 100));
  expect(outbox.losses).toEqual([]);
});

it('drops the oldest at its limit, counts each, and does not bring them back', async () => {
  const folder = newFolder();
  const outbox = open(folder, { maxBytes, whenFull: 'drop-oldest' });
  await addAll(outbox, bodies(0, 50));
  outbox.release(30);
  await addAll(outbox, bodies(50, 5000));
  const { head } = outbox;
  expect(5000 - head).toBeGreaterThan(1400);
  expect(outbox.lost()).toBe(head - 30);
  expect(outbox.losses[0][0]).toBe('OUTBOX_DROPPED');
  expect(sizeOf(folder)).toBeLessThanOrEqual(maxBytes + 32);
  await outbox.close();
  expect(await bodiesIn(open(folder))).toEqual(bodies(head, 5000));
});

it('drops nothing for a message that is larger than the whole limit', async () => {
  const outbox = open(newFolder(), { maxBytes, whenFull: 'drop-oldest' });
  await addAll(outbox, ['kept']);
  await expect(outbox.add(message('x'.repeat(maxBytes)))).rejects.toMatchObject({ code: 'OUTBOX_FULL' });
  expect(await bodiesIn(outbox)).toEqual(['kept']);
});

it('stops dropping on a full disk where that brings no room', async () => {
  const outbox = open(newFolder(), { maxBytes, whenFull: 'drop-oldest' });
  await addAll(outbox, bodies(0, 1000));
  const full = () => Promise.reject(Object.assign(new Error('full'), { code: 'ENOSPC' }));
  (await onNextSync(full)).mockImplementation(full);
  for (const body of bodies(0, 20)) {
    await expect(outbox.add(message(body))).rejects.toMatchObject({
      code: 'OUTBOX_FULL',
      status: 'disk full',
    });
  }
  expect(outbox.lost()).toBe(200);
  expect(await bodiesIn(outbox)).toEqual(bodies(200, 1000));
});
