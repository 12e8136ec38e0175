/** The most bytes that a characteristic holds. */
export const LONGEST_VALUE = 512;
