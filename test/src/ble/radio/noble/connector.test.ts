import { expect, it, onTestFinished, vi } from 'vitest';
import { systemClock as clock } from '../../../../../src/base/clock';
import { Signal } from '../../../../../src/base/signal';
import { Connector } from '../../../../../src/ble/radio/noble/connector';

const DEADLINE_MS = 10_000;
const pass = (ms: number) => vi.advanceTimersByTimeAsync(ms);

/** The test plays the radio's process. Attempts are numbered from 1 in the order they are made. */
function start(maxLinks = 5) {
  vi.useFakeTimers();
  onTestFinished(() => void vi.useRealTimers());
  const heard = new Signal<any[]>();
  const dialled: string[] = [];
  const outcomes: Record<string, string> = {};
  const connector = new Connector({
    clock,
    maxLinks,
    connectMs: DEADLINE_MS,
    operationMs: DEADLINE_MS,
    send: (request) => void (request.type === 'connect' && dialled.push(request.peer.address)),
    listen: (listener) => heard.listen(listener),
  });
  return {
    connector,
    heard,
    dialled,
    outcomes,
    want(...addresses: string[]) {
      for (const address of addresses) {
        connector.connect({ address, addressType: 'public' }).then(
          () => (outcomes[address] = 'linked'),
          ({ message }) => (outcomes[address] = message),
        );
      }
    },
    hear: (...addresses: string[]) =>
      heard.emit(addresses.map((address) => ({ address, connectable: true }))),
    accept(id: number) {
      connector.receive({ type: 'connected', id });
      connector.receive({ type: 'att', id, pdu: Buffer.of(3, 23, 0) });
      return pass(0);
    },
  };
}

it('is not held up by absent devices, which all fail within one deadline', async () => {
  const { want, hear, accept, outcomes, heard } = start();
  want('gone', 'lost', 'here');
  hear('here');
  await accept(3);
  expect(outcomes).toEqual({ here: 'linked' });
  await pass(DEADLINE_MS);
  const late = expect.stringContaining('did not answer in time');
  expect(outcomes).toEqual({ here: 'linked', gone: late, lost: late });
  expect([heard.listenerCount, vi.getTimerCount()]).toEqual([0, 0]);
});

it('dials one at a time, oldest first, and does not count a paused scan against those that wait', async () => {
  const { want, hear, accept, dialled, outcomes } = start();
  want('hanging', 'patient');
  await pass(DEADLINE_MS - 1000);
  hear('patient', 'hanging');
  await pass(DEADLINE_MS + 500);
  expect(dialled).toEqual(['hanging']);
  hear('patient');
  await accept(2);
  expect(outcomes).toEqual({ hanging: expect.stringContaining('was heard, but'), patient: 'linked' });
});

it('dials the next while one that took its link stays mute', async () => {
  const { connector, want, hear, accept, outcomes } = start();
  want('mute', 'next');
  hear('mute');
  connector.receive({ type: 'connected', id: 1 });
  hear('next');
  await accept(2);
  expect(outcomes).toEqual({ next: 'linked' });
  await pass(DEADLINE_MS);
  expect(outcomes.mute).toContain('took the link, but then did not answer');
});

it('keeps within its links, and fails every stage when the radio goes', async () => {
  const { connector, want, hear, accept, outcomes, heard } = start(1);
  want('first', 'second', 'third');
  hear('first');
  await accept(1);
  hear('second');
  connector.abandonAll();
  await pass(0);
  expect(outcomes).toEqual({
    first: 'linked',
    second: expect.stringContaining('no link free'),
    third: expect.stringContaining('the radio is off'),
  });
  expect([heard.listenerCount, vi.getTimerCount(), connector.openLinks]).toEqual([0, 0, 0]);
});
