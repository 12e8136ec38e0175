import { definePreset } from '../common/preset';

export const slip = definePreset({
  name: 'slip',
  label: 'SLIP',
  description: 'SLIP (RFC 1055).',
  settings: { kind: 'slip' },
});
