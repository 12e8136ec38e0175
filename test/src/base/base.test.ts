import fc from 'fast-check';
import { expect, it } from 'vitest';
import { BoundedMap } from '../../../src/base/bounded-map';
import { systemClock } from '../../../src/base/clock';
import { Signal } from '../../../src/base/signal';
import { quote } from '../../../src/base/text';
import { Backoff, sleep, withDeadline } from '../../../src/base/waiting';

it('a bounded map keeps the entries set last', () => {
  fc.assert(
    fc.property(fc.array(fc.tuple(fc.nat(12), fc.nat(5)), { maxLength: 200, size: 'max' }), (steps) => {
      const map = new BoundedMap<number, number>(4);
      let model: number[] = [];
      for (const [key, choice] of steps) {
        model = model.filter((other) => other !== key);
        if (choice === 0) map.delete(key);
        else {
          map.set(key, key);
          model = [...model, key].slice(-4);
        }
        expect([...map.keys()]).toEqual(model);
      }
    }),
  );
});

it('a signal skips a listener that was stopped during the same emit', () => {
  const signal = new Signal<number>();
  const heard: number[] = [];
  signal.listen((value) => value === 2 && stop());
  const stop = signal.listen((value) => heard.push(value));
  for (const value of [1, 2, 3]) signal.emit(value);
  expect(heard).toEqual([1]);
});

it('quoted text stays short and on one line', () => {
  expect(quote('a\n\u001b[2J\u009b\u202eb')).toBe('"a\\n\\u001b[2J b"');
  expect(quote('x'.repeat(9), 3)).toBe('"xxx…"');
});

it('a deadline rejects late work only, and an abort ends a sleep', async () => {
  const late = () => new Error('late');
  await expect(withDeadline(systemClock, 1, new Promise(() => undefined), late)).rejects.toThrow('late');
  const controller = new AbortController();
  const sleeping = withDeadline(systemClock, 10_000, sleep(systemClock, 1e12, controller.signal), late);
  controller.abort();
  await expect(sleeping).resolves.toBeUndefined();
});

it('back-off doubles up to its ceiling and starts over', () => {
  const backoff = new Backoff(100, 300, () => 1);
  expect([backoff.next(), backoff.next(), backoff.next(), backoff.next()]).toEqual([50, 100, 150, 150]);
  backoff.reset();
  expect(backoff.next()).toBe(50);
});
