import type { Directory } from '../../src/devices/directory';
import type { ServiceType } from '../shared/services';

export const approvalsService: ServiceType<Directory> = { type: 'edge-approvals', label: 'device list' };
