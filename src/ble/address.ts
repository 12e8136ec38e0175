/** An address in any accepted spelling as lower case with colons, or `undefined` if the text is not one. */
export function parseAddress(text: string): string | undefined {
  const trimmed = text.trim().toLowerCase();
  if (!/^[0-9a-f]{2}([:-]?[0-9a-f]{2}){5}$/.test(trimmed)) return undefined;
  return trimmed.replace(/[:-]/g, '').replace(/..(?!$)/g, '$&:');
}

const HEX_BYTES = Array.from({ length: 256 }, (_, byte) => byte.toString(16).padStart(2, '0'));

/** Reads an address in the order of HCI, least significant byte first. */
export function readAddress(bytes: Buffer, offset: number): string {
  const hex = (index: number): string | undefined => HEX_BYTES[bytes.readUInt8(offset + index)];
  return [hex(5), hex(4), hex(3), hex(2), hex(1), hex(0)].join(':');
}

/** The six bytes of an address in the order it is written, most significant first. */
export function addressBytes(address: string): Buffer {
  return Buffer.from(address.replaceAll(':', ''), 'hex');
}
