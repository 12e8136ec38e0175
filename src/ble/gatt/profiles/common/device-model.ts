import type { ServiceSummary } from '../../../../devices/model/device';
import type { Model } from '../../../adverts/decoder';

/** A model that is read over a connection, and how it is recognised. */
export interface DeviceModel extends Model {
  /** Its name or any one of its services is enough. */
  readonly advert?: {
    readonly name?: RegExp;
    readonly services?: readonly string[];
    /** Where other products offer the service too: the names that do not speak against this model. */
    readonly plausibleName?: RegExp;
  };
  /** Whether a connected device is this model. `service` finds one of the device's services by its UUID. */
  readonly matchesServices?: (service: (uuid: string) => ServiceSummary | undefined) => boolean;
  /** It tells only how a product talks, and not what it is. So it names a device only if nothing else does. */
  readonly isSerialPort?: boolean;
}
