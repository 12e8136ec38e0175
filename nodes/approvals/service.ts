import type { Directory } from '../../src/devices/model/directory';
import type { Registry } from '../../src/devices/registry';
import type { ServiceType } from '../shared/services';

/** The approvals node as a protocol sees it. */
export const approvalsService: ServiceType<Directory> = { type: 'edge-approvals', label: 'device list' };

/** The same node, for those that file and decide devices. */
export const registryService: ServiceType<Registry> = {
  type: approvalsService.type,
  label: approvalsService.label,
};
