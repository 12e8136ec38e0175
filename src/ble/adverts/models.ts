import type { AdvertData } from './advert-data';
import type { Model } from './decoder';

interface Signature {
  readonly is: Model;
  readonly name: RegExp;
  readonly services: readonly string[];
}

const TEXAS_INSTRUMENTS = 'Texas Instruments';

const SIGNATURES: readonly Signature[] = [
  {
    is: { model: 'SensorTag CC2650', maker: TEXAS_INSTRUMENTS },
    name: /^(CC2650 SensorTag|SensorTag 2\.0)/,
    services: ['aa80', 'f000aa8004514000b000000000000000'],
  },
  {
    is: { model: 'SensorTag CC2541', maker: TEXAS_INSTRUMENTS },
    name: /^(SensorTag|TI BLE Sensor Tag)$/,
    services: [],
  },
  // Its many copies have other makers, and owners rename them, so the serial service is enough.
  {
    is: { model: 'HM-10' },
    name: /^(HMSoft|HM-?10|JDY-08|AT-09|(MLT-)?BT05|CC41(-A)?)$/i,
    services: ['ffe0'],
  },
];

/** The model of a device that gives its readings over a connection, by its services or its name. */
export function recogniseModel({ localName, serviceUuids }: AdvertData): Model | undefined {
  const offered = ({ services }: Signature): boolean => services.some((uuid) => serviceUuids.includes(uuid));
  return SIGNATURES.find((signature) => offered(signature) || signature.name.test(localName ?? ''))?.is;
}
