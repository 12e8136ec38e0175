import type { Clock, Stop } from '../../../base/clock';

/** Something that can end a wait. It may ring at once. */
export type Interrupt = (ring: () => void) => Stop;

export function onAbort(signal: AbortSignal): Interrupt {
  return (ring) => {
    if (signal.aborted) ring();
    signal.addEventListener('abort', ring);
    return () => signal.removeEventListener('abort', ring);
  };
}

/** Resolves after `ms`, or as soon as one of the alarms rings. */
export async function waitFor(clock: Clock, ms: number, ...alarms: readonly Interrupt[]): Promise<void> {
  let stops: Stop[] = [];
  await new Promise<void>((ring) => {
    stops = [clock.after(Math.ceil(ms), ring), ...alarms.map((alarm) => alarm(() => ring()))];
  });
  for (const stop of stops) stop();
}
