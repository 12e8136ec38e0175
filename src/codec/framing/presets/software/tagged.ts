import { definePreset } from '../common/preset';

export const tagged = definePreset({
  name: 'tagged',
  label: 'Type byte, then length',
  description: 'type byte, big-endian length, body.',
  settings: { kind: 'length', header: 'number' },
});
