/** The 40-pin header in physical order: a BCM number, or what a pin carries instead. */
// prettier-ignore
export const HEADER: readonly (number | '3.3 V' | '5 V' | 'ground')[] = [
  '3.3 V', '5 V', 2, '5 V', 3, 'ground', 4, 14, 'ground', 15,
  17, 18, 27, 'ground', 22, 23, '3.3 V', 24, 10, 'ground',
  9, 25, 11, 8, 'ground', 7, 0, 1, 5, 'ground',
  6, 12, 13, 'ground', 19, 16, 26, 20, 'ground', 21,
];

export const LAST_HEADER_PIN = 27;
export const LAST_LINE = 1023;

/** Chip numbers and sysfs bases differ between models and kernels; these labels do not. */
export const HEADER_CHIPS: readonly string[] = ['pinctrl-rp1', 'pinctrl-bcm2711', 'pinctrl-bcm2835'];

/** The body of `GET edge-pins/header`: who holds which BCM number, as far as the kernel tells. */
export interface HeaderUse {
  readonly held: readonly { readonly pin: number; readonly by: string }[];
}
