import { definePreset } from '../common/preset';

export const pms5003 = definePreset({
  name: 'pms5003',
  label: 'PMS5003 particle sensor',
  description: '`42 4d`, 16-bit length, body, 16-bit sum.',
  settings: {
    kind: 'length',
    magic: '42 4d',
    lengthBytes: 2,
    lengthAdjust: -2,
    checksum: 'sum16',
    noNesting: true,
    maxFrameBytes: 64,
  },
});
