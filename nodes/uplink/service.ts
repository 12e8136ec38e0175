import { EdgeError } from '../../src/base/errors';
import type { Uplink } from '../../src/cloud/uplink';
import type { ServiceType } from '../shared/services';

export const uplinkService: ServiceType<Uplink> = { type: 'edge-uplink', label: 'uplink' };

/** For a node that is set to something that only IoT Hub has. */
export function needsHub(): EdgeError {
  const message =
    'Invalid setting: direct methods and the twin need an uplink to Azure IoT Hub. Choose another uplink or kind, and deploy.';
  return new EdgeError('INVALID_SETTING', message, 'needs Azure');
}
