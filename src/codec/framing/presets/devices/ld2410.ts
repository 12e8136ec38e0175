import { definePreset } from '../common/preset';

export const ld2410 = definePreset({
  name: 'ld2410',
  label: 'LD2410 radar',
  description: '`f4 f3 f2 f1`, 16-bit length, body, `f8 f7 f6 f5`. It has no checksum.',
  settings: {
    kind: 'length',
    magic: 'f4 f3 f2 f1',
    lengthBytes: 2,
    endian: 'little',
    endMagic: 'f8 f7 f6 f5',
    noNesting: true,
    maxFrameBytes: 256,
  },
});
