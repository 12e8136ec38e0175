import type { ServiceSummary } from '../../../../devices/model/device';
import type { AdvertData } from '../../../adverts/advert-data';
import type { Model } from '../../../adverts/decoder';

/** For `matchesServices`: the service must have all these characteristics. */
export function offers(serviceUuid: string, ...uuids: string[]): NonNullable<DeviceModel['matchesServices']> {
  return (service) => {
    const found = service(serviceUuid)?.characteristics;
    return found !== undefined && uuids.every((uuid) => found.some((each) => each.uuid === uuid));
  };
}

/** A model that is read over a connection, and how it is recognised. */
export interface DeviceModel extends Model {
  /** Its name, its data or any one of its services is enough. */
  readonly advert?: {
    readonly name?: RegExp;
    readonly matchesData?: (advert: AdvertData) => boolean;
    readonly services?: readonly string[];
    /** Where other products offer the service too: the names that do not speak against this model. */
    readonly plausibleName?: RegExp;
  };
  /** Whether a connected device is this model. `service` finds one of the device's services by its UUID. */
  readonly matchesServices?: (service: (uuid: string) => ServiceSummary | undefined) => boolean;
  /** A format decodes its adverts too, and gives it this model. It is not connected to before it is approved. */
  readonly broadcasts?: boolean;
  /** It tells only how a product talks, and not what it is. So it names a device only if nothing else does. */
  readonly isSerialPort?: boolean;
}
