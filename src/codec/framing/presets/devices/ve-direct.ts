import { definePreset } from '../common/preset';

export const veDirect = definePreset({
  name: 've-direct',
  label: 'Victron VE.Direct text',
  description: 'fields of CR LF, label, tab and value, up to the field `Checksum`.',
  settings: {
    kind: 'length',
    magic: '0d 0a',
    textBlocks: true,
    lengthBytes: 0,
    // CR LF, "Checksum" and a tab.
    checksumMagic: '0d0a 436865636b73756d 09',
    checksum: 'sum-negated',
    maxFrameBytes: 4096,
  },
});
