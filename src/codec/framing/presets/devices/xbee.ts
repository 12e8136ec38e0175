import { definePreset } from '../common/preset';

export const xbee = definePreset({
  name: 'xbee',
  label: 'XBee API, escaped (AP=2)',
  description: '`7e`, 16-bit length, body, inverted sum, with `7d` as the escape.',
  settings: {
    kind: 'length',
    magic: '7e',
    lengthBytes: 2,
    checksum: 'sum-inverted',
    checksumFrom: 3,
    escape: '7d',
    escapeXor: '20',
    escaped: '11 13',
    maxFrameBytes: 4096,
  },
});
