import type { Radio } from '../../src/ble/radio/radio';
import type { ServiceType } from '../shared/services';

export const radioService: ServiceType<Radio> = { type: 'edge-radio', label: 'radio' };
