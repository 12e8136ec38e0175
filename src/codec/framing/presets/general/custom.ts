import { definePreset } from '../common/preset';

export const custom = definePreset({
  name: 'custom',
  label: 'Custom header',
  description: 'as you set it, starting from a big-endian length.',
  settings: { kind: 'length' },
});
