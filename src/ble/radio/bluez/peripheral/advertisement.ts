import { parseAdvertData } from '../../../adverts/advert-data';
import { EdgeError } from '../../../../base/errors';
import type { VirtualDevice } from '../../virtual-device';
import type { Adapter } from '../bus/adapter';
import { DISCONNECTED, isBusError, type Bus, type Properties } from '../bus/bus';
import { detailOf } from '../bus/faults';

const PATH = '/edge/advert';

/** As BlueZ spells one. */
export function dashedUuid(uuid: string): string {
  const whole = uuid.length === 32 ? uuid : `${uuid.padStart(8, '0')}00001000800000805f9b34fb`;
  return uuid.length === 4 ? uuid : whole.replace(/^(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-');
}

function propertiesOf(bus: Bus, data: Buffer, whole: Buffer, intervalMs: number): Properties {
  const { localName, manufacturerData, serviceData } = parseAdvertData(whole);
  const bytes = (value: Buffer): unknown => bus.variant('ay', value);
  return {
    // As a `broadcast`, Linux would send it from a new random address each time, and no approval would last.
    Type: bus.variant('s', 'peripheral'),
    Discoverable: bus.variant('b', true),
    // BlueZ puts nothing but the name into the scan response.
    ServiceUUIDs: bus.variant('as', parseAdvertData(data).serviceUuids.map(dashedUuid)),
    ManufacturerData: bus.variant(
      'a{qv}',
      Object.fromEntries(manufacturerData.map((each) => [each.companyId, bytes(each.data)])),
    ),
    ServiceData: bus.variant(
      'a{sv}',
      Object.fromEntries(serviceData.map((each) => [dashedUuid(each.uuid), bytes(each.data)])),
    ),
    MinInterval: bus.variant('u', intervalMs),
    MaxInterval: bus.variant('u', intervalMs),
    ...(localName === null ? {} : { LocalName: bus.variant('s', localName) }),
  };
}

/** Has BlueZ advertise what a device sends now. */
export class Advertisement {
  private sent: Buffer | undefined;

  constructor(
    private readonly adapter: Adapter,
    private readonly device: VirtualDevice,
  ) {}

  /** Does nothing while the advert is unchanged. One call at a time. */
  async refresh(): Promise<void> {
    const { daemon, path, name } = this.adapter;
    const { data, scanResponse } = this.device.advert();
    const whole = Buffer.concat(scanResponse ? [data, scanResponse] : [data]);
    if (this.sent?.equals(whole)) return;
    // BlueZ would take a change of properties, but ignores one that does not fit without a word.
    if (this.sent) await daemon.call(path, 'LEAdvertisingManager1.UnregisterAdvertisement', ['o', PATH]);
    this.sent = whole;
    daemon.serve(PATH, {
      face: 'org.bluez.LEAdvertisement1',
      properties: propertiesOf(daemon.bus, data, whole, this.device.advertIntervalMs),
      methods: { Release: () => void (this.sent = undefined) },
    });
    await daemon
      .call(path, 'LEAdvertisingManager1.RegisterAdvertisement', ['oa{sv}', PATH, {}])
      .catch((error: unknown) => {
        if (isBusError(error, DISCONNECTED)) throw error;
        const message = `BlueZ does not advertise the device on ${name} (${detailOf(error)}). Shorten its data, of which 31 bytes fit in all, and stop other programs that advertise. If it still fails, update the system, or use the source "hci".`;
        throw new EdgeError('ADVERT_REFUSED', message, 'advert refused');
      });
  }
}
