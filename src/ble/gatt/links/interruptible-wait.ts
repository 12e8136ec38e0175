import type { Clock, Stop } from '../../../base/clock';

/** Something that can end a wait. It may call `wake` at once. */
export type Interrupt = (wake: () => void) => Stop;

export function onAbort(signal: AbortSignal): Interrupt {
  return (wake) => {
    if (signal.aborted) wake();
    signal.addEventListener('abort', wake);
    return () => signal.removeEventListener('abort', wake);
  };
}

/** Resolves after `ms`, or as soon as one of the interrupts fires. */
export async function waitFor(clock: Clock, ms: number, ...interrupts: readonly Interrupt[]): Promise<void> {
  let stops: Stop[] = [];
  await new Promise<void>((wake) => {
    stops = [clock.after(Math.ceil(ms), wake), ...interrupts.map((interrupt) => interrupt(() => wake()))];
  });
  for (const stop of stops) stop();
}
