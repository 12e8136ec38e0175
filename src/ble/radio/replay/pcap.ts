// A pcap file is a 24-byte header and then records, each a 16-byte header and a packet.
import { LONGEST_PACKET, numbersIn, type Container } from './container';
import { LINK_TYPES } from './link-types';

const FILE_HEADER = 24;
const RECORD_HEADER = 16;
/** The magic number tells the byte order, and whether times are in micro- or nanoseconds. */
const TICKS_A_MS = new Map([
  [0xa1b2c3d4, 1e3],
  [0xa1b23c4d, 1e6],
]);

export function openPcap(head: Buffer): Container | undefined {
  if (head.length < FILE_HEADER) return undefined;
  const { u32 } = numbersIn(TICKS_A_MS.has(head.readUInt32LE(0)));
  const ticksAMs = TICKS_A_MS.get(u32(head, 0));
  if (ticksAMs === undefined) return undefined;
  const linkType = u32(head, 20) & 0xffff;
  const unwrap = LINK_TYPES.get(linkType);
  return {
    headerBytes: FILE_HEADER,
    leadBytes: RECORD_HEADER,
    foreignLinkType: unwrap ? undefined : linkType,
    sizeAt(bytes, at) {
      const length = u32(bytes, at + 8);
      return length > LONGEST_PACKET ? undefined : RECORD_HEADER + length;
    },
    read(record) {
      const event = unwrap?.(record.subarray(RECORD_HEADER));
      return event && { event, time: u32(record, 0) * 1000 + u32(record, 4) / ticksAMs };
    },
  };
}
