import { batteryLevel, standardProfile } from './common/standard';

export const battery = standardProfile({
  name: 'battery',
  label: 'Battery',
  description: 'Reads the charge from the standard Battery service.',
  uuid: '180f',
  intervalMs: 60_000,
  values: [{ ...batteryLevel, mandatory: true }],
});
