import { definePreset } from '../common/preset';

export const jbd = definePreset({
  name: 'jbd',
  label: 'JBD battery monitor',
  description: '`dd`, two bytes that are `msg.header`, a byte of length, body, negated 16-bit sum, `77`.',
  settings: {
    kind: 'length',
    magic: 'dd',
    lengthOffset: 3,
    lengthBytes: 1,
    checksum: 'sum16-negated',
    checksumFrom: 2,
    endMagic: '77',
    noNesting: true,
  },
});
