import { definePreset } from '../common/preset';

export const framedStream = definePreset({
  name: 'framed-stream',
  label: 'Little-endian length (framed-stream)',
  description: 'little-endian length, then the body.',
  settings: { kind: 'length', endian: 'little' },
});
