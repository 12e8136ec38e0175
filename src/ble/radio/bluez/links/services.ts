import { parseUuid } from '../../../uuid';
import type { Characteristic, CharacteristicProperty, Service } from '../../link';
import { CHARACTERISTIC, SERVICE, type Adapter } from '../bus/adapter';
import type { Properties } from '../bus/bus';
import type { Device } from '../bus/device';

/** BlueZ's name for each property, in the order of their bits. */
export const FLAGS = new Map<CharacteristicProperty, string>([
  ['broadcast', 'broadcast'],
  ['read', 'read'],
  ['writeWithoutResponse', 'write-without-response'],
  ['write', 'write'],
  ['notify', 'notify'],
  ['indicate', 'indicate'],
]);

export interface ServiceTable {
  readonly services: readonly Service[];
  /** The characteristics' paths, by handle. */
  readonly paths: ReadonlyMap<number, string>;
}

const uuidOf = ({ UUID }: Properties): string => parseUuid(String(UUID?.value)) ?? '';

/** A path ends in its attribute's handle, as in `service000a/char000b`, so their order is the device's. */
export function servicesOf({ attributes }: Adapter, device: Device): ServiceTable {
  const services: { uuid: string; characteristics: Characteristic[] }[] = [];
  const paths = new Map<number, string>();
  for (const path of [...attributes.keys()].filter((each) => each.startsWith(`${device.path}/`)).sort()) {
    const { [SERVICE]: service, [CHARACTERISTIC]: characteristic } = attributes.get(path) ?? {};
    if (service) services.push({ uuid: uuidOf(service), characteristics: [] });
    const owner = services.at(-1);
    if (!characteristic || !owner) continue;
    const flags = (characteristic.Flags?.value ?? []) as string[];
    const properties = [...FLAGS].flatMap(([property, flag]) => (flags.includes(flag) ? property : []));
    const handle = parseInt(path.slice(-4), 16);
    owner.characteristics.push({ serviceUuid: owner.uuid, uuid: uuidOf(characteristic), handle, properties });
    paths.set(handle, path);
  }
  return { services, paths };
}
