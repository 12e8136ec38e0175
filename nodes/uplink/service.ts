import type { Uplink } from '../../src/cloud/uplink';
import type { ServiceType } from '../shared/services';

export const uplinkService: ServiceType<Uplink> = { type: 'edge-uplink', label: 'uplink' };
