import { definePreset } from '../common/preset';

export const fixed = definePreset({
  name: 'fixed',
  label: 'Fixed size',
  description: '`frameBytes` each. Encoding fills a short payload with zeros.',
  settings: { kind: 'fixed' },
});
