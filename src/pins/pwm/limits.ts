export const MIN_HERTZ = 1;
export const MAX_HERTZ = 1_000_000;
/** pwm-gpio takes two timer interrupts a period, and has no limit of its own. */
export const MAX_SOFTWARE_HERTZ = 10_000;
