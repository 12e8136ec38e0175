// SwitchBot. Service data gives the model and often the battery; newer models have their values in the manufacturer
// data, and one of the two comes in the scan response.
import { dataOfCompany, dataOfService, type AdvertData } from '../advert-data';
import type { Decoded, Sender } from '../decoder';
import type { AdvertFormat } from '../format';
import { percent, readings } from '../readings';
import { SWITCHBOT_GROUPS, type SwitchBotLayout } from './switchbot-models';

const COMPANY = 0x0969;
const SERVICE = 'fd3d';
const OLD_SERVICE = '0d00';
// Bit 5 of the type tells whether it is pairing, and bit 7 whether its commands are encrypted.
const TYPE_BITS = 0x5f;
/** The newest models have the type 0, and a longer one that ends their service data or comes one byte before its end. */
const LONG_TYPE_BYTES = 3;
const SHORTEST_WITH_LONG_TYPE = 6;

interface Product extends SwitchBotLayout {
  readonly type: number;
  readonly model: string;
}

const PRODUCTS: readonly Product[] = SWITCHBOT_GROUPS.flatMap(({ products }) =>
  products.map(([type, model, layout]) => ({ type, model, ...layout })),
);
const BY_TYPE = new Map(PRODUCTS.map((product) => [product.type, product]));
const BY_MODEL = new Map<string | null | undefined, Product>(
  PRODUCTS.map((product) => [product.model, product]),
);

export const switchBot: AdvertFormat = {
  name: 'switchbot',
  label: 'SwitchBot',
  kind: 'sensor',
  devices: SWITCHBOT_GROUPS.map(({ products, readings }) => ({
    models: [...new Set(products.map(([, model]) => model))],
    readings,
  })),
  matches: { companies: [COMPANY], serviceData: [SERVICE, OLD_SERVICE] },
  decode: decodeSwitchBot,
};

function decodeSwitchBot(advert: AdvertData, sender: Sender): Decoded | undefined {
  const own = serviceDataOf(advert);
  const made = dataOfCompany(advert, COMPANY);
  const service = own ?? (made && serviceDataOf(sender.otherPacket?.()));
  // Many models have manufacturer data of one length, so that alone cannot tell them apart.
  const product = service ? productOf(service) : made && BY_MODEL.get(sender.listed?.()?.model);
  if (!product) return undefined;
  const known = { format: 'switchbot', model: product.model, maker: 'SwitchBot' };

  const values = product.prefersService
    ? (read(product.service, own) ?? read(product.made, made))
    : (read(product.made, made) ?? read(product.service, own));
  if (!values) return known;
  if (product.hasBatteryInService && service && service.length >= 3) {
    values.battery = percent(service.readUInt8(2) & 0x7f);
  }
  return { ...known, payload: readings(values) };
}

function read(section: SwitchBotLayout['made'], data: Buffer | undefined): Decoded['payload'] {
  return section && data && data.length >= section.bytes ? section.read(data) : undefined;
}

function serviceDataOf(advert: AdvertData | undefined): Buffer | undefined {
  return advert && (dataOfService(advert, SERVICE) ?? dataOfService(advert, OLD_SERVICE));
}

function productOf(service: Buffer): Product | undefined {
  const type = (service[0] ?? 0) & TYPE_BITS;
  if (type !== 0 || service.length < SHORTEST_WITH_LONG_TYPE) return BY_TYPE.get(type);
  const endingAt = (end: number): Product | undefined => {
    const long = service.readUIntBE(end - LONG_TYPE_BYTES, LONG_TYPE_BYTES);
    return long > 0xff ? BY_TYPE.get(long) : undefined;
  };
  return endingAt(service.length) ?? endingAt(service.length - 1);
}
