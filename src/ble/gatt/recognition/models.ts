// Recognises the models of the profiles, in adverts and in the services of a connected device.
import type { ServiceSummary } from '../../../devices/model/device';
import type { AdvertData } from '../../adverts/advert-data';
import type { Model } from '../../adverts/decoder';
import { PROFILES } from '../profiles';
import type { DeviceModel } from '../profiles/common/device-model';

/** Many products offer a serial port beside their main job, so the ports are tried last. */
const MODELS = PROFILES.flatMap(({ models }) => models)
  .sort((a, b) => Number(a.isSerialPort ?? false) - Number(b.isSerialPort ?? false))
  .map(({ advert, matchesServices, isSerialPort, broadcasts, ...is }) => ({
    is,
    advert,
    matchesServices,
    isSerialPort,
    broadcasts,
  }));

const KNOWN_BY_DATA = MODELS.filter(({ advert }) => advert?.matchesData);

const BY_NAME = new Map<string | null | undefined, Omit<DeviceModel, keyof Model>>(
  MODELS.map((each) => [each.is.model, each]),
);

export function isConnectedModel(model: string | null): boolean {
  return BY_NAME.has(model) && !BY_NAME.get(model)?.broadcasts;
}

export function isSerialPort(model: Model | undefined): boolean {
  return BY_NAME.get(model?.model)?.isSerialPort === true;
}

/** Whether other products advertise its service too, so that only a name tells them apart. */
export function needsName(model: Model | undefined): boolean {
  return BY_NAME.get(model?.model)?.advert?.plausibleName !== undefined;
}

/** Whether a listed model is one whose adverts are decoded. Such a device falls silent while it is connected. */
export function broadcasts(model: string | null): boolean {
  return model !== null && !isConnectedModel(model);
}

/** The model that an advert's data, services or name show. */
export function recogniseModel(heard: AdvertData): Model | undefined {
  const { localName, serviceUuids } = heard;
  const byData = KNOWN_BY_DATA.find(({ advert }) => advert?.matchesData?.(heard));
  if (byData) return byData.is;
  if (localName === null && serviceUuids.length === 0) return undefined;
  return MODELS.find(({ advert }) => {
    if (localName !== null && advert?.name?.test(localName)) return true;
    if (localName !== null && advert?.plausibleName?.test(localName) === false) return false;
    return advert?.services?.some((uuid) => serviceUuids.includes(uuid));
  })?.is;
}

/** `listed` is the model that the device has so far. A serial port does not make a beacon or a sensor something else,
 * and nor do the services that one maker's sensors share. */
export function identify(
  services: readonly ServiceSummary[],
  listed: string | null = null,
): Model | undefined {
  const service = (wanted: string): ServiceSummary | undefined =>
    services.find(({ uuid }) => uuid === wanted);
  const found = MODELS.find(({ matchesServices }) => matchesServices?.(service));
  const isWeak = found?.isSerialPort ?? found?.broadcasts;
  return isWeak && broadcasts(listed) ? undefined : found?.is;
}
