import { EventEmitter } from 'node:events';
import { expect, it, onTestFinished, vi } from 'vitest';
import { sharedPins } from '../../../nodes/shared/pins';

/** A pin whose node has just closed. */
async function parked() {
  vi.useFakeTimers();
  const red: any = {
    events: new EventEmitter(),
    httpAdmin: { locals: {}, get: vi.fn() },
    auth: { needsPermission: vi.fn() },
  };
  const { pool } = sharedPins(red);
  onTestFinished(() => {
    pool.releaseAll();
    vi.useRealTimers();
  });
  const before = process.listeners('exit');
  const close = vi.fn();
  const claim = pool.claim('a', {
    pin: { line: 1 },
    backend: 'simulated',
    kind: 'out',
    open: async () => ({ close }),
  });
  await claim.device;
  claim.park();
  return {
    events: red.events,
    close,
    exitHooks: () => process.listeners('exit').filter((hook) => !before.includes(hook)),
  };
}

it('closes a parked pin when the flows stay stopped, and leaves no timer or listener', async () => {
  const { events, close, exitHooks } = await parked();
  events.emit('flows:stopped');
  vi.advanceTimersByTime(4999);
  expect(close).not.toHaveBeenCalled();
  vi.advanceTimersByTime(1);
  expect(close).toHaveBeenCalledOnce();
  expect([events.eventNames(), exitHooks(), vi.getTimerCount()]).toEqual([[], [], 0]);
});

it('closes a parked pin without waiting when the process exits', async () => {
  const { close, exitHooks } = await parked();
  for (const hook of exitHooks()) hook(0);
  expect(close).toHaveBeenCalledOnce();
});
