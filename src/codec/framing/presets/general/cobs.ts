import { definePreset } from '../common/preset';

export const cobs = definePreset({
  name: 'cobs',
  label: 'COBS',
  description: 'COBS, with a zero after each frame.',
  settings: { kind: 'cobs' },
});
