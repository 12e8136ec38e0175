import { definePreset } from '../common/preset';

export const varint = definePreset({
  name: 'varint',
  label: 'Varint length (Protocol Buffers)',
  description: 'base-128 length, as in delimited Protocol Buffers.',
  settings: { kind: 'varint' },
});
