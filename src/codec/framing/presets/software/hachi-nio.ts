import { definePreset } from '../common/preset';

export const hachiNio = definePreset({
  name: 'hachi-nio',
  label: 'Hachi NIO',
  description: '`HNIO`, length of the frame, length of the header, JSON header, body.',
  settings: { kind: 'length', magic: '48 4e 49 4f', endian: 'little', counts: 'frame', header: 'json' },
});
