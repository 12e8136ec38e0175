import fc from 'fast-check';
import { expect, it, vi } from 'vitest';
import { systemClock } from '../../../../src/base/clock';
import { sleep } from '../../../../src/base/waiting';
import { every, EXIT, gadget, gateway, INIT, never, NOTIFY, pass, range } from './gateway';

const DEVICES = 4;
const OWN = every(1000, 'aa05', 'own');
const PLANS = [[], [OWN], [INIT, OWN, EXIT], [NOTIFY, EXIT], [every(90_000), every(5000, 'aa06')]];
const COMMANDS = [
  { action: 'read', characteristic: 'aa05', decode: 'uint8', name: 'own' },
  { action: 'read', characteristic: 'aa06' },
  { action: 'write', characteristic: 'aa03', payload: 7 },
  { action: 'subscribe', characteristic: 'aa04' },
  { action: 'unsubscribe', characteristic: 'aa04' },
  { action: 'rssi' },
];
const KINDS = ['plan', 'plan', 'command', 'command', 'deny', 'drop', 'leave', 'return', 'restart'] as const;

const happenings = fc.array(
  fc.record({
    kind: fc.constantFrom(...KINDS),
    who: fc.nat(DEVICES - 1),
    choice: fc.nat(29),
    thenMs: fc.constantFrom(0, 0, 20, 150, 3000, 12_000),
  }),
  { maxLength: 40, size: 'max' },
);

it(
  'settles, recovers and leaves nothing behind, whatever happens in whatever order',
  { timeout: 120_000 },
  async () => {
    const story = fc.asyncProperty(fc.integer({ min: 1, max: 3 }), happenings, async (maxLinks, steps) => {
      const devices = range(DEVICES).map((index) => ({
        ...gadget(index, [
          {
            uuid: 'aa05',
            properties: ['read'],
            read: () => sleep(systemClock, 30).then(() => Buffer.of(index)),
          },
          { uuid: 'aa06', properties: ['read'], read: never },
        ]),
        advertIntervalMs: 1000,
      }));
      const { approve, edit, order, radio, registry, communicator, release, values, errors, connect } =
        await gateway(devices, { maxLinks });
      const outcomes: Record<string, any>[] = [];
      const unapproved: string[] = [];
      communicator.values.listen(({ topic }) => {
        if (registry.get(topic)?.status !== 'approved') unapproved.push(topic);
      });

      for (const { kind, who, choice, thenMs } of steps) {
        const device = devices[who];
        if (kind === 'plan') await approve(device.address, ...PLANS[choice % PLANS.length]);
        else if (kind === 'command') outcomes.push(order(COMMANDS[choice % COMMANDS.length], device.address));
        else if (kind === 'deny') await edit(device.address, { status: 'denied' });
        else if (kind === 'restart') await radio.stop().then(() => radio.start());
        else if (kind === 'return') radio.add(device);
        else {
          radio.remove(device);
          if (kind === 'drop') radio.add(device);
        }
        await pass(thenMs);
      }

      for (const device of devices) {
        radio.add(device);
        await approve(device.address, { ...OWN, interval_in_ms: 5000 });
      }
      await pass(65_000);
      const since = values.length;
      await pass(45_000);
      expect(new Set(values.slice(since).map(({ topic }) => topic)).size).toBe(DEVICES);
      expect(outcomes.filter(({ event, code }) => !event && !code)).toEqual([]);
      expect(unapproved).toEqual([]);
      for (const { topic, payload } of [...values, ...outcomes]) {
        if (payload?.own) expect(topic).toBe(devices[payload.own - 1].address);
      }
      for (const { message = '' } of [...errors, ...outcomes])
        expect(message).not.toMatch(/Unexpected|no link free/);

      void release();
      await pass(100);
      await registry.close();
      expect(vi.getTimerCount()).toBe(0);
      for (const { log } of devices) expect(log.at(-1)).toBe('leave');
      connect.mockRestore();
    });
    await fc.assert(story, { numRuns: 40 });
  },
);
