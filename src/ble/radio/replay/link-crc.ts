// The link layer's CRC: Bluetooth Core Specification, volume 6, part B, 3.1.1. Bits go out lowest first, so both
// numbers are mirrored.
const ADVERTISING_START = 0xaaaaaa;
const POLYNOMIAL = 0xda6000;

export const CRC_BYTES = 3;

/** As a capture holds it, read as a little-endian number. */
export function advertCrc(pdu: Buffer): number {
  let crc = ADVERTISING_START;
  for (const byte of pdu) {
    crc ^= byte;
    for (let bit = 0; bit < 8; bit++) crc = crc & 1 ? (crc >> 1) ^ POLYNOMIAL : crc >> 1;
  }
  return crc;
}
