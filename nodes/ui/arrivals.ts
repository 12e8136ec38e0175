// Finds the devices that have newly come into range, without keeping a copy of the list.
import { BoundedMap } from '../../src/base/bounded-map';
import type { Clock, Stop } from '../../src/base/clock';
import type { DeviceView } from '../../src/devices/model/api-types';
import type { DeviceSource } from './source';

/** A gateway sends a notification twice a second for as long as it hears anything. */
const REST_MS = 5000;
const REMEMBERED = 2000;

/** Reports each pending device once, if it was first heard after `since`, a time of `clock.elapsed()`. */
export function watchArrivals(
  source: Pick<DeviceSource, 'changes' | 'onNotification'>,
  clock: Clock,
  since: number,
  report: (arrived: readonly DeviceView[]) => void,
): Stop {
  const known = new BoundedMap<string, true>(REMEMBERED);
  let revision = '';
  let state: 'idle' | 'busy' | 'missedNotification' | 'stopped' = 'idle';
  let cancelRest: Stop | undefined;

  async function look(): Promise<void> {
    // The list itself tells of faults, to someone who is looking.
    const batch = await source.changes(revision).catch(() => undefined);
    if (state === 'stopped') return;
    // The first answer tells only where to go on from.
    cancelRest = clock.after(revision === '' && batch ? 0 : REST_MS, () => {
      const isDue = state === 'missedNotification';
      state = 'idle';
      if (isDue) onNotification();
    });
    if (!batch) return;
    revision = batch.revision;
    const start = batch.now - (clock.elapsed() - since);
    const arrived = batch.devices.filter(
      ({ id, status, firstSeen }) => status === 'pending' && (firstSeen ?? 0) >= start && !known.has(id),
    );
    for (const { id } of arrived) known.set(id, true);
    if (arrived.length > 0) report(arrived);
  }

  function onNotification(): void {
    const wasIdle = state === 'idle';
    state = wasIdle ? 'busy' : 'missedNotification';
    if (wasIdle) void look();
  }

  const stopListening = source.onNotification(onNotification);
  // Asked only on the first notification, the gateway could no longer tell of the device that caused it.
  onNotification();
  return () => {
    state = 'stopped';
    stopListening();
    cancelRest?.();
  };
}
