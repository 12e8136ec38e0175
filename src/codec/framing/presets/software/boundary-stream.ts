import { definePreset } from '../common/preset';

export const boundaryStream = definePreset({
  name: 'boundary-stream',
  label: 'Big-endian length (boundary-stream)',
  description: 'big-endian length, then the body.',
  settings: { kind: 'length' },
});
