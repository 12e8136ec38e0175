/** An address in any accepted spelling as lower case with colons, or `undefined` if the text is not one. */
export function parseAddress(text: string): string | undefined {
  if (/^(?:[0-9a-f]{2}:){5}[0-9a-f]{2}$/.test(text)) return text;
  const trimmed = text.trim().toLowerCase();
  if (!/^[0-9a-f]{2}([:-]?[0-9a-f]{2}){5}$/.test(trimmed)) return undefined;
  return trimmed.replace(/[:-]/g, '').replace(/..(?!$)/g, '$&:');
}

const DIGITS = '0123456789abcdef';
const COLON = 0x3a;
const high = (byte = 0): number => DIGITS.charCodeAt(byte >> 4);
const low = (byte = 0): number => DIGITS.charCodeAt(byte & 15);

/** Reads an address in the order of HCI, least significant byte first. One call makes it, as every advert has one. */
export function readAddress(bytes: Buffer, at: number): string {
  // prettier-ignore
  return String.fromCharCode(
    high(bytes[at + 5]), low(bytes[at + 5]), COLON,
    high(bytes[at + 4]), low(bytes[at + 4]), COLON,
    high(bytes[at + 3]), low(bytes[at + 3]), COLON,
    high(bytes[at + 2]), low(bytes[at + 2]), COLON,
    high(bytes[at + 1]), low(bytes[at + 1]), COLON,
    high(bytes[at]), low(bytes[at]),
  );
}

/** The six bytes of an address in the order it is written, most significant first. */
export function addressBytes(address: string): Buffer {
  return Buffer.from(address.replaceAll(':', ''), 'hex');
}
