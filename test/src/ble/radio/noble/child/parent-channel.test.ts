import { afterEach, beforeEach, expect, it, vi } from 'vitest';
import { ParentChannel } from '../../../../../../src/ble/radio/noble/child/parent-channel';

const ADVERT = Buffer.from([0x04, 0x3e, 40, ...Buffer.alloc(40, 2)]);

function toBusyParent() {
  const unread: { type: string; bytes: number; done: () => void }[] = [];
  const parent = new ParentChannel((message: any, done) =>
    unread.push({ type: message.type, bytes: (message.events ?? message.pdu)?.length ?? 0, done }),
  );
  return { parent, unread };
}

beforeEach(() => void vi.useFakeTimers());
afterEach(() => void vi.useRealTimers());

it('sends the adverts of a moment as one batch', () => {
  const { parent, unread } = toBusyParent();
  for (let count = 0; count < 3; count++) parent.sendAdvert(ADVERT);
  vi.advanceTimersByTime(10);
  expect(unread).toMatchObject([{ type: 'adverts', bytes: 3 * 42 }]);
});

it('bounds what a busy parent leaves unread, giving up adverts first and the end of a link never', () => {
  const { parent, unread } = toBusyParent();
  for (let count = 0; count < 200_000; count++) parent.sendAdvert(ADVERT);
  for (let count = 0; count < 100_000; count++) parent.send({ type: 'att', id: 1, pdu: ADVERT });
  parent.send({ type: 'failed', id: 1, reason: '' });
  expect(unread.reduce((sum, { bytes }) => sum + bytes, 0)).toBeLessThan(4 * 1024 * 1024);
  expect([...new Set(unread.map(({ type }) => type))]).toEqual(['adverts', 'att', 'failed']);
});

it('holds its source back until the parent catches up, but for a second at most', () => {
  const { parent, unread } = toBusyParent();
  let flowing = true;
  parent.pausable = { start: () => (flowing = true), stop: () => (flowing = false) };
  const flood = () => {
    for (let count = 0; count < 10_000; count++) parent.sendAdvert(ADVERT);
    return flowing;
  };
  expect(flood()).toBe(false);
  for (const { done } of unread.splice(0)) done();
  expect(flowing).toBe(true);
  expect(flood()).toBe(false);
  vi.advanceTimersByTime(1000);
  expect(flood()).toBe(true);
});
