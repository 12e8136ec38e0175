import { definePreset } from '../common/preset';

export const mllp = definePreset({
  name: 'mllp',
  label: 'MLLP (HL7)',
  description: '`0b`, text, `1c 0d`. It has no checksum.',
  settings: { kind: 'length', magic: '0b', lengthBytes: 0, endMagic: '1c 0d' },
});
