// Encoders for test frames, written from each format's layout.
import { createCipheriv } from 'node:crypto';
import { parseAdvertData } from '../../../../src/ble/adverts/advert-data';
import { decodeAdvert } from '../../../../src/ble/adverts/formats';
import { section } from '../../../../src/ble/adverts/sections';
import { Checksum } from '../../../../src/codec/checksums/checksums';

export const ADDRESS = 'c0:11:22:33:44:55';
export const MAC = 'c01122334455';
export const MAC_REVERSED = '5544332211c0';
export const KEY = Buffer.from('sixteen byte key');

type Part = string | number | Buffer;

/** Joins hex, single bytes and buffers. */
export function bytes(...parts: Part[]): Buffer {
  const toBuffer = (part: Part) => {
    if (typeof part === 'string') return Buffer.from(part.replaceAll(' ', ''), 'hex');
    return typeof part === 'number' ? Buffer.of(part) : part;
  };
  return Buffer.concat(parts.map(toBuffer));
}

export const be = (value: number, size = 2) =>
  bytes(
    BigInt.asUintN(size * 8, BigInt(value))
      .toString(16)
      .padStart(size * 2, '0'),
  );
export const le = (value: number, size = 2) => be(value, size).reverse();
export const float = (value: number) => Buffer.from(Float32Array.of(value).buffer);

export const service = (uuid: number, ...parts: Part[]) => section(0x16, le(uuid), bytes(...parts));
export const company = (id: number, ...parts: Part[]) => section(0xff, le(id), bytes(...parts));
/** Manufacturer data without a company id. */
export const bare = (...parts: Part[]) => section(0xff, bytes(...parts));
export const beacon = (uuid: string, ...parts: Part[]) => company(0x004c, '0215', uuid, ...parts);
export const zeros = (count: number) => Buffer.alloc(count);
export const named = (name: string) => section(0x09, Buffer.from(name));
export const offering = (uuid: number) => section(0x03, le(uuid));

export function decode(advert: Buffer, sender = {}) {
  const parsed = parseAdvertData(advert);
  return decodeAdvert(parsed, { address: ADDRESS, name: parsed.localName, ...sender });
}

function encrypt(nonce: Buffer, plain: Buffer, header?: Buffer, key = KEY) {
  const cipher = createCipheriv('aes-128-ccm', key, nonce, { authTagLength: 4 });
  if (header) cipher.setAAD(header, { plaintextLength: plain.length });
  return [bytes(cipher.update(plain), cipher.final()), cipher.getAuthTag()];
}

export function encryptedBthome(objects: string, counter: number, key = KEY) {
  const [body, tag] = encrypt(bytes(MAC, 'd2fc41', le(counter, 4)), bytes(objects), undefined, key);
  return service(0xfcd2, 0x41, body, le(counter, 4), tag);
}

export const encryptedAtc = (...parts: Part[]) => countedAtc(7, ...parts);

export function countedAtc(counter: number, ...parts: Part[]) {
  const plain = bytes(...parts);
  return service(
    0x181a,
    counter,
    ...encrypt(bytes(MAC_REVERSED, plain.length + 8, '16 1a18', counter), plain, bytes(0x11)),
  );
}

export const miObject = (id: number, ...parts: Part[]) => bytes(le(id), bytes(...parts).length, ...parts);

export const miBeacon = (product: number, ...objects: Buffer[]) =>
  service(0xfe95, '5020', le(product), 7, MAC_REVERSED, ...objects);

export function encryptedMiBeacon(
  product: number,
  object: Buffer,
  { version = 5, withAddress = true, counter = 0x020107 } = {},
) {
  const count = le(counter, 4);
  const [body, tag] = encrypt(bytes(MAC_REVERSED, le(product), count), object, bytes(0x11));
  const flags = (version << 12) | (withAddress ? 0x58 : 0x48);
  return service(
    0xfe95,
    le(flags),
    le(product),
    count[0],
    withAddress ? MAC_REVERSED : '',
    body,
    count.subarray(1),
    tag,
  );
}

export function encryptedBthomeV1(objects: string, counter: number) {
  const [body, tag] = encrypt(bytes(MAC, '1e18', le(counter, 4)), bytes(objects), bytes(0x11));
  return service(0x181e, body, le(counter, 4), tag);
}

export const OLD_KEY = KEY.subarray(0, 12);

/** Version 3, which sends no tag that could be checked. */
export function oldMiBeacon(product: number, object: Buffer) {
  const header = bytes('5830', le(product), 7);
  const key = bytes(OLD_KEY.subarray(0, 6), '8d3d3c97', OLD_KEY.subarray(6));
  const [body] = encrypt(bytes(header, '000000', MAC_REVERSED.slice(0, 10)), object, bytes(0x11), key);
  return service(0xfe95, header, MAC_REVERSED, body, '000000 5a');
}

export function inkbird(hundredths: number, humidity: number, battery: number) {
  const values = new Checksum('crc16-modbus', 0, true).seal(bytes(le(hundredths), le(humidity), '00 0000'));
  return bare(values, battery, 8);
}

export function goveeEvent(product: number, state: number) {
  const uptime = be(123_456, 4);
  const cipher = createCipheriv('aes-128-ecb', Buffer.concat([uptime], 16).reverse(), null);
  const block = cipher.update(Buffer.concat([bytes('0105', product, 2, 90, state)], 16).reverse());
  return company(0xef88, '4455', uptime, block.reverse(), '0000');
}

export const ruuviUrl = (text: string) => service(0xfeaa, '10 f0 03', Buffer.from(`ruu.vi/#${text}`));
