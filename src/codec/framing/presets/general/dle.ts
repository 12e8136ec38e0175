import { definePreset } from '../common/preset';

export const dle = definePreset({
  name: 'dle',
  label: 'DLE STX to DLE ETX',
  description: '`10 02`, body with each `10` doubled, `10 03`. It has no checksum.',
  settings: { kind: 'length', magic: '10 02', lengthBytes: 0, escape: '10', endMagic: '10 03' },
});
