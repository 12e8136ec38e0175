// pcap and pcapng files, built from their specifications.
import { hex } from '../hex';

interface Options {
  bigEndian?: boolean;
  nanoseconds?: boolean;
}

function numbers(size: number, bigEndian: boolean, ...values: number[]) {
  const bytes = Buffer.alloc(size * values.length);
  values.forEach((value, index) =>
    bytes[bigEndian ? 'writeUIntBE' : 'writeUIntLE'](value, index * size, size),
  );
  return bytes;
}

/** The packets are 1.5 s apart. */
export function pcap(
  linkType: number,
  packets: Buffer[],
  { bigEndian = false, nanoseconds = false }: Options = {},
) {
  const u32 = (...values) => numbers(4, bigEndian, ...values);
  const records = packets.flatMap((packet, index) => [
    u32(Math.floor(index * 1.5), (index % 2) * (nanoseconds ? 5e8 : 5e5), packet.length, packet.length),
    packet,
  ]);
  const magic = u32(nanoseconds ? 0xa1b23c4d : 0xa1b2c3d4);
  return Buffer.concat([magic, numbers(2, bigEndian, 2, 4), u32(0, 0, 65535, linkType), ...records]);
}

/** The packets are 1.5 s apart, on the second of two interfaces. The first is Ethernet, and has a packet too. */
export function pcapng(
  linkType: number,
  packets: Buffer[],
  { bigEndian = false, nanoseconds = false }: Options = {},
) {
  const [u16, u32] = [2, 4].map(
    (size) =>
      (...values) =>
        numbers(size, bigEndian, ...values),
  );
  const block = (type: number, ...parts: Buffer[]) => {
    const body = Buffer.concat(parts);
    const padding = Buffer.alloc(-body.length & 3);
    const size = u32(12 + body.length + padding.length);
    return Buffer.concat([u32(type), size, body, padding, size]);
  };
  const packetBlock = (source: number, packet: Buffer, ticks: number) =>
    block(6, u32(source, Math.floor(ticks / 2 ** 32), ticks % 2 ** 32, packet.length, packet.length), packet);
  const options = nanoseconds
    ? [u16(2, 3), Buffer.from('hci\0'), u16(9, 1), Buffer.of(9, 0, 0, 0), u16(0, 0)]
    : [];
  return Buffer.concat([
    block(0x0a0d0d0a, u32(0x1a2b3c4d), u16(1, 0), Buffer.alloc(8, 0xff)),
    block(1, u16(1, 0), u32(65535)),
    block(1, u16(linkType, 0), u32(65535), ...options),
    packetBlock(0, Buffer.alloc(60, 4), 0),
    ...packets.map((packet, index) => packetBlock(1, packet, index * (nanoseconds ? 1.5e9 : 1.5e6))),
  ]);
}

/** One advert, `020106` from the random address c6:05:04:03:02:01 at -60 dBm, as each link type holds it. */
const EVENT = '3e0f 0201 0301 0102030405c6 03 020106 c4';
const ON_AIR = 'd6be898e 4209 0102030405c6 020106 000000';
export const ADVERT_BY_LINK_TYPE = {
  157: hex(`beef 06 0100 0000 1c 01 25 3c 0000 00000000 ${ON_AIR}`),
  192: hex(`00 00 1800 93000000 3675 0c00 00 6209 00 00000000 00 00 00 00 ${ON_AIR}`),
  187: hex(`04 ${EVENT}`),
  201: hex(`00000001 04 ${EVENT}`),
  254: hex(`0000 0003 ${EVENT}`),
  251: hex(ON_AIR),
  256: hex(`00 c4 00 00 00000000 030c ${ON_AIR}`),
  272: hex(`00 1c00 03 0100 02 0a 01 25 3c 0000 00000000 ${ON_AIR}`),
};
