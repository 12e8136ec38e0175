/** Ends what was started: a timer, a subscription, a scan. Safe to call twice. */
export type Stop = () => void;

export interface Clock {
  /** Epoch milliseconds, for timestamps only: a Pi's wall clock jumps when it first reaches a time server. */
  now(): number;
  /** Milliseconds that never go back, for durations. */
  elapsed(): number;
  after(ms: number, action: () => void): Stop;
  every(ms: number, action: () => void): Stop;
}

// Node.js fires a longer timer at once.
const LONGEST_TIMER_MS = 2 ** 31 - 1;

export const systemClock: Clock = {
  now: () => Date.now(),
  elapsed: () => performance.now(),
  after(ms, action) {
    const timer = setTimeout(action, Math.min(Math.max(ms, 0), LONGEST_TIMER_MS));
    return () => clearTimeout(timer);
  },
  every(ms, action) {
    const timer = setInterval(action, Math.min(ms, LONGEST_TIMER_MS));
    return () => clearInterval(timer);
  },
};
