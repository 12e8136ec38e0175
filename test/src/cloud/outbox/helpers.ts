import { readdirSync } from 'node:fs';
import { open as openFile } from 'node:fs/promises';
import { join } from 'node:path';
import { expect, onTestFinished, vi } from 'vitest';
import { systemClock } from '../../../../src/base/clock';
import { Outbox, type OutboxOptions } from '../../../../src/cloud/outbox/outbox';
import { outgoing } from '../../../support/cloud/uplink';
import { scratchFolder } from '../../../support/scratch';

export const message = outgoing;
export const numbers = (from, to, width = 0) =>
  Array.from({ length: to - from }, (_, n) => String(from + n).padEnd(width));
export const addAll = (outbox, bodies, more = {}) =>
  Promise.all(bodies.map((body) => outbox.add(message(body, more))));
export const newFolder = () => join(scratchFolder(), 'outbox.test');
export const queueFiles = (folder) =>
  readdirSync(folder)
    .filter((name) => name.endsWith('.queue'))
    .map((name) => join(folder, name));

/** An outbox for the running test, with the code and count of each loss in `losses`. */
export function open(folder = newFolder(), options: Partial<OutboxOptions> = {}) {
  const outbox = new Outbox({ folder, maxBytes: 2 ** 30, clock: systemClock, ...options });
  onTestFinished(() => outbox.close());
  const losses: [string, number][] = [];
  outbox.dropped.listen(({ error, count }) => losses.push([error.code, count]));
  return Object.assign(outbox, { losses, lost: () => losses.reduce((sum, [, count]) => sum + count, 0) });
}

/** Releases nothing, unless it has to in order to get past damage. */
export async function readAll(outbox: Outbox) {
  await expect.poll(() => outbox.state.kind).toBe('open');
  const all: any[] = [];
  for (let from = outbox.head; from < outbox.end;) {
    const messages = await outbox.read(from);
    if (messages.length === 0) outbox.release(from);
    all.push(...messages);
    from = Math.max(from + messages.length, outbox.head);
  }
  return all;
}

export const bodiesIn = async (outbox) => (await readAll(outbox)).map(({ body }) => String(body));

/** Spies on the syncs of files, with `instead` in the place of the next. */
export async function onNextSync(instead: () => Promise<void>) {
  const file = await openFile(__filename);
  await file.close();
  return vi.spyOn(Object.getPrototypeOf(file), 'datasync').mockImplementationOnce(instead);
}
