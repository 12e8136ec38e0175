import { definePreset } from '../common/preset';

export const mhZ19 = definePreset({
  name: 'mh-z19',
  label: 'MH-Z19 CO2 sensor',
  description: '`ff 86`, six bytes, negated sum.',
  settings: { kind: 'fixed', magic: 'ff 86', frameBytes: 9, checksum: 'sum-negated', checksumFrom: 1 },
});
