import { readFileSync, writeFileSync } from 'node:fs';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { systemClock, type Clock } from '../../../../src/base/clock';
import { EdgeError } from '../../../../src/base/errors';
import { Drain } from '../../../../src/cloud/delivery/drain';
import { Refusal } from '../../../../src/cloud/model/refusal';
import { addAll, message, newFolder, numbers, open, queueFiles, readAll } from '../outbox/helpers';

const json = { content: 'json' };
const batch = { waitMs: 1000, maxBodyBytes: () => 12, joins: (first, next) => first.topic === next.topic };

function handClock() {
  let now = 0;
  const timers = new Set<{ at: number; action: () => void }>();
  const clock: Clock = {
    ...systemClock,
    elapsed: () => now,
    after(ms, action) {
      const timer = { at: now + ms, action };
      timers.add(timer);
      return () => void timers.delete(timer);
    },
  };
  function pass(ms) {
    for (const end = now + ms; now < end;) {
      now += 1;
      for (const timer of [...timers]) if (timer.at <= now && timers.delete(timer)) timer.action();
    }
  }
  return { clock, pass, timers };
}

/** A drain into a connection that answers at once, or when the test says so. */
async function drainOf(
  outbox,
  { answers = true, maxInFlight = 16, maxPerSecond = 0, catchUpPerSecond = 0, ...more }: any = {},
) {
  await expect.poll(() => outbox.state.kind).toBe('open');
  const time = handClock();
  const sent: { id: string; text: string; answer: (error?: EdgeError) => void }[] = [];
  const rejected: string[][] = [];
  const connection: any = {
    maxInFlight,
    publish({ id, body }, answer) {
      sent.push({ id, text: String(body), answer });
      if (answers) answer();
      return () => undefined;
    },
  };
  const dialect = {
    check: () => undefined,
    publication: (message) => ({ ...message, options: message }),
    ...more,
  };
  const nothing = () => undefined;
  const drain = new Drain(outbox, {
    ...{ dialect, clock: time.clock, maxPerSecond, catchUpPerSecond, revise: (message) => message },
    ...{ reconnectNow: nothing, onDelivered: nothing, onPaused: nothing, onChange: nothing },
    setAside: async (messages, { code }) =>
      void rejected.push(...messages.map(({ body }) => [String(body), code])),
  });
  outbox.changed.listen(() => drain.advance());
  onTestFinished(() => drain.stop());
  drain.use(connection);
  return { drain, sent, rejected, texts: () => sent.map(({ text }) => text), ...time };
}

describe('a drain', () => {
  it('reports a queued message that the dialect cannot send, and sends the rest', async () => {
    const outbox = open();
    await addAll(outbox, ['a', 'large', 'b', 'larger']);
    const check = ({ body }) => {
      if (body.length > 1) throw new EdgeError('MESSAGE_TOO_LARGE', '');
    };
    const { texts, rejected } = await drainOf(outbox, { check });
    await expect.poll(() => outbox.head).toBe(4);
    expect(texts()).toEqual(['a', 'b']);
    expect(rejected).toEqual([
      ['large', 'MESSAGE_TOO_LARGE'],
      ['larger', 'MESSAGE_TOO_LARGE'],
    ]);
  });

  it('releases only from the head, and also what was answered just before it stopped', async () => {
    const outbox = open();
    await addAll(outbox, numbers(0, 4));
    const { drain, sent } = await drainOf(outbox, { answers: false });
    await expect.poll(() => sent.length).toBe(4);
    for (const n of [1, 3, 0]) sent[n].answer();
    drain.stop();
    await expect.poll(() => outbox.head).toBe(2);
  });

  it('does not send what was dropped while it waited', async () => {
    const outbox = open(newFolder(), { maxBytes: 16_000, whenFull: 'drop-oldest' });
    await addAll(outbox, numbers(0, 100, 80));
    const { sent, texts } = await drainOf(outbox, { answers: false, maxInFlight: 1 });
    await expect.poll(() => sent.length).toBe(1);
    await addAll(outbox, numbers(100, 400, 80));
    sent[0].answer();
    await expect.poll(() => texts().map(Number)).toEqual([0, outbox.lost()]);
  });

  it.each([undefined, batch])('gets past damage', async (batch) => {
    const folder = newFolder();
    const outbox = open(folder);
    for (const body of ['1', '"bad"', '3', '"bad"']) await addAll(outbox, [body], json);
    const [file] = queueFiles(folder);
    writeFileSync(file, readFileSync(file, 'latin1').replaceAll('bad', 'BAD'), 'latin1');
    const { texts } = await drainOf(outbox, { batch });
    await expect.poll(() => outbox.head).toBe(4);
    expect(texts()).toEqual(batch ? ['[1]', '[3]'] : ['1', '3']);
    expect(outbox.lost()).toBe(2);
  });

  it.each([0.5, 10, 2000])('keeps to %d a second', async (maxPerSecond) => {
    const outbox = open();
    await addAll(outbox, numbers(0, 1000));
    const { drain, sent, pass, timers } = await drainOf(outbox, { maxPerSecond, maxInFlight: 1000 });
    await expect.poll(() => sent.length).toBeGreaterThan(0);
    const atOnce = sent.length;
    expect(atOnce).toBeLessThanOrEqual(1 + maxPerSecond / 50);
    pass(100_000 / maxPerSecond);
    expect(sent.length - atOnce).toBe(100);
    drain.stop();
    expect(timers.size).toBe(0);
  });

  it('sends a backlog at the catch-up rate above the arrivals, and knows how long that takes', async () => {
    const outbox = open();
    await addAll(outbox, numbers(0, 2000));
    const { drain, sent, pass } = await drainOf(outbox, { catchUpPerSecond: 200, maxInFlight: 512 });
    await expect.poll(() => sent.length).toBeGreaterThan(0);
    expect(drain.secondsLeft).toBe(10);
    const atOnce = sent.length;
    for (const body of numbers(2000, 2100)) {
      void drain.add(message(body));
      pass(10);
    }
    expect(sent.length - atOnce).toBe(100 + 200);
  });

  it('does not slow a burst that comes while nothing waits', async () => {
    const { drain, texts } = await drainOf(open(), { catchUpPerSecond: 1 });
    await Promise.all(numbers(0, 10_000).map((body) => drain.add(message(body))));
    await expect.poll(texts).toEqual(numbers(0, 10_000));
  });
});

describe('sending first', () => {
  it('accepts a message at its acknowledgement, and writes nothing', async () => {
    const folder = newFolder();
    const { drain, sent } = await drainOf(open(folder), { answers: false });
    const accepted = vi.fn();
    const adding = drain.add(message('a')).then(accepted);
    await expect.poll(() => sent.length).toBe(1);
    expect(accepted).not.toHaveBeenCalled();
    sent[0].answer();
    await adding;
    drain.stop();
    expect(queueFiles(folder)).toEqual([]);
  });

  it('writes what is answered late with its id and in its order, and sends nothing twice', async () => {
    const outbox = open();
    const { drain, sent, texts, pass } = await drainOf(outbox, { answers: false, maxInFlight: 3 });
    const adding = numbers(0, 5).map((body) => drain.add(message(body)));
    sent[1].answer();
    pass(1000);
    await Promise.all(adding);
    const stored = await readAll(outbox);
    expect(stored.map(({ body }) => String(body))).toEqual(['0', '2', '3', '4']);
    void drain.add(message('5'));
    for (const n of [0, 2, 3, 4, 5]) {
      await expect.poll(() => sent.length).toBeGreaterThan(n);
      sent[n].answer();
    }
    await expect.poll(() => outbox.head).toBe(4);
    expect(texts()).toEqual(numbers(0, 6));
    expect(stored.map(({ id }) => id)).toEqual([0, 2, 3, 4].map((n) => sent[n].id));
  });
});

describe('batches', () => {
  it('are filled to their size, keep the order, and leave out what does not belong', async () => {
    const outbox = open();
    await addAll(outbox, ['1', '2', '3', '4', '55', '6', '"a long text"', '7'], json);
    await addAll(outbox, ['text']);
    await addAll(outbox, ['8'], json);
    await addAll(outbox, ['9'], { ...json, topic: 'other' });
    const { texts } = await drainOf(outbox, { batch });
    await expect.poll(() => outbox.head).toBe(11);
    expect(texts()).toEqual(['[1,2,3,4,55]', '[6]', '"a long text"', '[7]', 'text', '[8]', '[9]']);
  });

  it('wait for company, and come again with the same ids after a restart', async () => {
    const folder = newFolder();
    const outbox = open(folder);
    const first = await drainOf(outbox, { batch, answers: false });
    await addAll(outbox, ['1'], json);
    await expect.poll(() => first.timers.size).toBe(1);
    first.pass(999);
    await addAll(outbox, ['2'], json);
    expect(first.sent).toEqual([]);
    first.pass(1);
    await expect.poll(first.texts).toEqual(['[1,2]']);
    await addAll(outbox, numbers(3, 9), json);
    await expect.poll(first.texts).toEqual(['[1,2]', '[3,4,5,6,7]']);
    first.drain.stop();
    await outbox.close();

    const second = await drainOf(open(folder), { batch });
    await expect.poll(second.texts).toEqual([...first.texts(), '[8]']);
    const ids = second.sent.map(({ id }) => id);
    expect(ids.slice(0, 2)).toEqual(first.sent.map(({ id }) => id));
    expect(new Set(ids).size).toBe(3);
  });

  it('report each member of one that is rejected', async () => {
    const outbox = open();
    await addAll(outbox, ['1', '2'], json);
    const { sent, rejected } = await drainOf(outbox, { batch, answers: false });
    await expect.poll(() => sent.length).toBe(1);
    sent[0].answer(new Refusal('final', '', ''));
    await expect.poll(() => outbox.head).toBe(2);
    expect(rejected.map(([body]) => body)).toEqual(['1', '2']);
  });
});
