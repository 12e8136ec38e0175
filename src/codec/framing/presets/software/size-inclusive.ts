import { definePreset } from '../common/preset';

export const sizeInclusive = definePreset({
  name: 'size-inclusive',
  label: 'Length that counts itself',
  description: 'big-endian length that counts itself. A decoded frame keeps it.',
  settings: { kind: 'length', counts: 'itself', strip: 0 },
});
