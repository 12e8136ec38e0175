// What is known of the device that a message comes from.
import { isObject } from '../../src/base/values';
import type { DeviceRecord } from '../../src/devices/model/device';
import { registryService } from '../approvals/service';
import type { Message } from '../shared/context';
import { runningServices } from '../shared/running-nodes';

export function deviceIdOf({ device }: Message): string | undefined {
  return isObject(device) && typeof device.id === 'string' ? device.id : undefined;
}

/** Asked of the lists and not of the message, which a window or a function may have made anew. */
export function listedDevice(id: string): DeviceRecord | undefined {
  let found: DeviceRecord | undefined;
  for (const registry of runningServices(registryService)) {
    const record = registry.get(id);
    if (record && (!found || (record.lastSeen ?? 0) > (found.lastSeen ?? 0))) found = record;
  }
  return found;
}

export function isSimulated({ discovery }: Message, listed: DeviceRecord | undefined): boolean {
  return isObject(discovery) ? discovery.simulated === true : listed?.simulated === true;
}

/** The message counts before the list, since a flow may have changed it on purpose. */
export function detailsOf({ device, advert, payload }: Message, listed: DeviceRecord | undefined): object {
  const { alias, tags } = isObject(device) ? device : ({} as Message);
  const rssi = [payload, advert, listed]
    .map((source) => isObject(source) && source.rssi)
    .find(Number.isFinite);
  return {
    alias: typeof alias === 'string' ? alias : (listed?.alias ?? null),
    tags: Array.isArray(tags) ? tags : (listed?.tags ?? []),
    rssi: rssi ?? null,
  };
}
