import { definePreset } from '../common/preset';

export const nmea = definePreset({
  name: 'nmea',
  label: 'NMEA 0183 (GPS)',
  description: '`$`, text, `*`, its XOR in hex, CR LF.',
  settings: {
    kind: 'length',
    magic: '24',
    lengthBytes: 0,
    checksumMagic: '2a',
    checksum: 'xor',
    checksumFrom: 1,
    checksumOmit: 1,
    checksumText: true,
    endMagic: '0d 0a',
    maxFrameBytes: 1024,
  },
});
