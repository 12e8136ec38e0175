import { definePreset } from '../common/preset';

export const postgres = definePreset({
  name: 'postgres',
  label: 'PostgreSQL',
  description: 'type character, big-endian length that counts itself, body.',
  settings: { kind: 'length', counts: 'itself', header: 'character' },
});
