import { definePreset } from '../common/preset';

export const dsmr = definePreset({
  name: 'dsmr',
  label: 'DSMR smart meter (P1)',
  description: '`/`, lines of text, `!`, CRC-16 in hex, CR LF.',
  settings: {
    kind: 'length',
    magic: '2f',
    lengthBytes: 0,
    checksumMagic: '21',
    checksum: 'crc16-arc',
    checksumText: true,
    endMagic: '0d 0a',
    maxFrameBytes: 16_384,
  },
});
