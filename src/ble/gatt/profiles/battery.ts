import { quantity, type StandardService } from './standard';

export const batteryLevel = quantity('2a19', 'battery', { size: 1, isUnknown: (raw) => raw > 100 });

export const battery: StandardService = {
  name: 'battery',
  label: 'Battery',
  description: 'Reads the charge from the standard Battery service.',
  uuid: '180f',
  intervalMs: 60_000,
  values: [{ ...batteryLevel, mandatory: true }],
};
