import { definePreset } from '../common/preset';

export const lines = definePreset({
  name: 'lines',
  label: 'Lines, or another delimiter',
  description: 'the body, then `delimiter`.',
  settings: { kind: 'lines' },
});
