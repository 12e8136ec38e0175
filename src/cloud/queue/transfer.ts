import type { Stored } from '../model/message';
import type { Outbox } from '../outbox/outbox';

/** The messages before `until`, a few at a time. It passes over damage, and over what is released meanwhile. */
export async function* pagesOf(outbox: Outbox, from = 0, until = outbox.end): AsyncGenerator<Stored[]> {
  for (let next = Math.max(from, outbox.head); next < Math.min(until, outbox.end);) {
    const messages = await outbox.read(next);
    const wanted = messages.slice(0, until - next);
    if (wanted.length > 0) yield wanted;
    // A read that fails closes the outbox, which is no damage to pass over.
    await outbox.opened();
    next = Math.max(next + Math.max(messages.length, 1), outbox.head);
  }
}

/**
 * Hands the messages before `until` to `add` with their ids, and releases each only once that has kept it. Resolves with their
 * number, or rejects with the first refusal.
 */
export async function moveMessages(
  outbox: Outbox,
  add: (message: Stored) => Promise<unknown>,
  until?: number,
): Promise<number> {
  let moved = 0;
  for await (const page of pagesOf(outbox, 0, until)) {
    const outcomes = await Promise.allSettled(
      page.map(async (one) => add({ ...one, notes: { ...one.notes, id: one.id } })),
    );
    for (const [index, { sequence }] of page.entries()) {
      const outcome = outcomes[index];
      if (outcome?.status === 'rejected') throw outcome.reason;
      outbox.release(sequence + 1);
      moved += 1;
    }
  }
  return moved;
}
