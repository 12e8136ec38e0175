import { definePreset } from '../common/preset';

export const ubx = definePreset({
  name: 'ubx',
  label: 'u-blox UBX (GPS)',
  description: '`b5 62`, class and id (`msg.header`), 16-bit length, body, Fletcher checksum.',
  settings: {
    kind: 'length',
    magic: 'b5 62',
    lengthOffset: 4,
    lengthBytes: 2,
    endian: 'little',
    checksum: 'fletcher8',
    checksumFrom: 2,
    noNesting: true,
    maxFrameBytes: 16_384,
  },
});
