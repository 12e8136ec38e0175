import { definePreset } from '../common/preset';

export const sds011 = definePreset({
  name: 'sds011',
  label: 'SDS011 particle sensor',
  description: '`aa c0`, six bytes, their sum, `ab`.',
  settings: {
    kind: 'fixed',
    magic: 'aa c0',
    frameBytes: 10,
    checksum: 'sum',
    checksumFrom: 2,
    endMagic: 'ab',
  },
});
