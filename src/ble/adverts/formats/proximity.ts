// What iBeacon and AltBeacon share after their two-byte mark: a UUID, major and minor (big-endian), and the RSSI at a metre.

const DIGITS = Buffer.from('0123456789ABCDEF');
const DASH = 0x2d;

// A type, not an interface, so that it counts as a payload.
export type Proximity = { uuid: string; major: number; minor: number; txPower: number };

export function readProximity(data: Buffer): Proximity {
  return {
    uuid: readUuid(data),
    major: data.readUInt16BE(18),
    minor: data.readUInt16BE(20),
    txPower: data.readInt8(22),
  };
}

export function proximityId(prefix: string, { uuid, major, minor }: Proximity): string {
  return `${prefix}:${uuid.toLowerCase()}:${major}:${minor}`;
}

// Joining character codes is much quicker than slicing hex.
function readUuid(data: Buffer): string {
  const codes = new Array<number>(36);
  for (let index = 0, at = 0; index < 16; index++) {
    if (index === 4 || index === 6 || index === 8 || index === 10) codes[at++] = DASH;
    const byte = data[2 + index] ?? 0;
    codes[at++] = DIGITS[byte >> 4] ?? 0;
    codes[at++] = DIGITS[byte & 0x0f] ?? 0;
  }
  return String.fromCharCode(...codes);
}
