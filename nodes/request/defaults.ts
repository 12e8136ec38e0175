// The dialog bundles this file.
export const DEFAULTS = {
  idProperty: 'payload.id',
  maxId: 65_535,
  timeoutMs: 10_000,
  maxWaiting: 100,
} as const;

export const RANGES = {
  maxId: [1, 2 ** 32 - 1],
  timeoutMs: [1, 86_400_000],
  maxWaiting: [1, 100_000],
} as const;
