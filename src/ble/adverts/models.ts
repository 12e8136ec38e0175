import {
  BEAN,
  BEAN_SERIAL_SERVICE,
  CC2541,
  CC2650,
  HM10,
  MICROCHIP_UART,
  MICROCHIP_UART_SERVICE,
  NORDIC_UART,
  NORDIC_UART_SERVICE,
  sensorTagUuid,
} from '../models';
import type { AdvertData } from './advert-data';
import type { Model } from './decoder';

interface Signature {
  readonly is: Model;
  readonly name?: RegExp;
  readonly services?: readonly string[];
  /** Where other products offer the service too: the names that do not speak against this model. */
  readonly plausibleName?: RegExp;
}

const SIGNATURES: readonly Signature[] = [
  { is: CC2650, name: /^(CC2650 SensorTag|SensorTag 2\.0)/, services: ['aa80', sensorTagUuid(0x80)] },
  { is: CC2541, name: /^(SensorTag|TI BLE Sensor Tag)$/ },
  { is: BEAN, services: [BEAN_SERIAL_SERVICE] },
  // Key finders, LED strips and battery packs have its service as well.
  {
    is: HM10,
    name: /^(HMSoft|HM-?10|JDY-08|AT-09|(MLT-)?BT05|CC41(-A)?)$/i,
    services: ['ffe0'],
    plausibleName: /^(HM|HC-|JDY|AT-|MLT|BT\d|CC41|DSD|SH-)|HM-?1\d|serial|uart|arduino/i,
  },
  { is: NORDIC_UART, services: [NORDIC_UART_SERVICE] },
  { is: MICROCHIP_UART, services: [MICROCHIP_UART_SERVICE] },
];

/** The model of a device that gives its readings over a connection, by its services or its name. */
export function recogniseModel({ localName, serviceUuids }: AdvertData): Model | undefined {
  if (localName === null && serviceUuids.length === 0) return undefined;
  return SIGNATURES.find(({ name, services, plausibleName }) => {
    if (localName !== null && name?.test(localName)) return true;
    if (localName !== null && plausibleName?.test(localName) === false) return false;
    return services?.some((uuid) => serviceUuids.includes(uuid));
  })?.is;
}
