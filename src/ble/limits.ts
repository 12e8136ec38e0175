/** The most bytes that a characteristic holds. */
export const LONGEST_VALUE = 512;
/** What a write or notification spends of the MTU on itself. */
export const ATT_HEADER = 3;
