// A device's adverts as text for a bug report. Bytes are handled as Latin-1 text, since a browser has no Buffer.
import { singleLine } from '../../src/base/text';
import type { DeviceView } from '../../src/devices/model/api-types';

const STAND_IN = 'aabbccddeeff';
const MANUFACTURER_DATA = 0xff;
/** How many bytes of UUID each type of service data starts with. */
const SERVICE_DATA = new Map([
  [0x16, 2],
  [0x20, 4],
  [0x21, 16],
]);

const fromHex = (hex: string): string =>
  hex.replace(/../g, (pair) => String.fromCharCode(parseInt(pair, 16)));
const toHex = (bytes: string): string =>
  bytes.replace(/[^]/g, (byte) => byte.charCodeAt(0).toString(16).padStart(2, '0'));
const withColons = (hex: string): string => hex.replace(/..(?!$)/g, '$&:');
const reversed = (bytes: string): string => bytes.split('').reverse().join('');

/** Devices repeat their address or its end: as bytes in either order, and as digits in their name. */
function masked(text: string, address: string): string {
  let result = text;
  for (const digits of [12, 6]) {
    const [own, standIn] = [fromHex(address.slice(-digits)), fromHex(STAND_IN.slice(-digits))];
    result = result.replaceAll(own, standIn).replaceAll(reversed(own), reversed(standIn));
  }
  for (const digits of [12, 6, 4]) {
    for (const spell of [(hex: string): string => hex, withColons]) {
      const standIn = spell(STAND_IN.slice(-digits)).toUpperCase();
      result = result.replace(new RegExp(spell(address.slice(-digits)), 'gi'), standIn);
    }
  }
  return result;
}

/** The sections that an own format can read, each with the id to enter and the bytes after it. */
function sectionsOf(advert: string): string[] {
  const lines: string[] = [];
  for (let at = 0; at < advert.length;) {
    const section = advert.slice(at + 1, (at += 1 + advert.charCodeAt(at)));
    const type = section.charCodeAt(0);
    const idBytes = type === MANUFACTURER_DATA ? 2 : SERVICE_DATA.get(type);
    if (!idBytes || section.length <= idBytes) continue;
    const kind = type === MANUFACTURER_DATA ? 'Manufacturer data' : 'Service data';
    lines.push(
      `  ${kind}, id ${toHex(reversed(section.slice(1, 1 + idBytes)))}: ${toHex(section.slice(1 + idBytes))}`,
    );
  }
  return lines;
}

/** `adverts` are in hexadecimal, the oldest first. */
export function advertReport(
  { id, name, model }: Pick<DeviceView, 'id' | 'name' | 'model'>,
  adverts: readonly string[],
): string {
  const address = id.replaceAll(':', '');
  const mask = (text: string): string => (/^[0-9a-f]{12}$/.test(address) ? masked(text, address) : text);
  return [
    `Name: ${name === null ? 'none' : mask(singleLine(name))}`,
    `Recognised as: ${model === null ? 'nothing' : singleLine(model)}`,
    `Address: masked as ${withColons(STAND_IN)}`,
    ...adverts
      .map((hex) => mask(fromHex(hex)))
      .flatMap((advert, index) => [`Advert ${index + 1}: ${toHex(advert)}`, ...sectionsOf(advert)]),
  ].join('\n');
}
