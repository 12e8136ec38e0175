// What the packets of a capture hold. pcap and pcapng share the LINKTYPE numbers of tcpdump.org.
import { H4 } from '../hci/h4-framer';
import { legacyEvent, REPORT } from '../hci/hci-events';
import { advertCrc, CRC_BYTES } from './link-crc';

/** The HCI event in a packet, if it holds one. */
export type Unwrap = (packet: Buffer) => Buffer | undefined;

/** The opcode of an event in BlueZ's monitor protocol. */
export const MONITOR_EVENT = 0x0003;

const ADVERTISING_ACCESS_ADDRESS = 0x8e89bed6;
const PDU_START = 4;
const PDU_BODY = 6;
const PDU_DATA = 12;
const RANDOM_SENDER = 0x40;
/** Legacy advertising PDUs by type: Bluetooth Core Specification, volume 6, part B, 2.3. */
const PDU_KINDS = new Map<number, number>([
  [0, REPORT.connectable],
  [2, REPORT.broadcast],
  [4, REPORT.scanResponse],
  [6, REPORT.scannable],
]);

const RADIO_HEADER = { bytes: 10, signalValid: 0x0002, crcChecked: 0x0400, crcValid: 0x0800 };
const NORDIC_HEADER = { bytes: 17, flagsAt: 8, rssiAt: 10, crcValid: 0x01 };
/** Ubertooth names the link layer as what it wraps, or in older versions the first of the users' own link types. */
const PPI_HEADER = { bytes: 8, lengthAt: 2, linkTypeAt: 4, linkTypes: [251, 147] };

export const unwrapH4: Unwrap = (packet) => (packet[0] === H4.event ? packet.subarray(1) : undefined);

/** A packet as a sniffer took it from the air, turned into the event that a controller would have made of it. */
function unwrapAir(packet: Buffer, rssi: number | null, isCrcChecked = false): Buffer | undefined {
  if (packet.length < PDU_DATA || packet.readUInt32LE(0) !== ADVERTISING_ACCESS_ADDRESS) return undefined;
  const header = packet.readUInt8(4);
  const kind = PDU_KINDS.get(header & 0x0f);
  const end = PDU_BODY + packet.readUInt8(5);
  if (kind === undefined || end < PDU_DATA || end > packet.length) return undefined;
  if (!isCrcChecked && isDamaged(packet, end)) return undefined;
  const address = packet.subarray(PDU_BODY, PDU_DATA);
  return legacyEvent(kind, (header & RANDOM_SENDER) !== 0, address, packet.subarray(PDU_DATA, end), rssi);
}

/** Programs that make up a capture often leave the CRC out, or at zero. */
function isDamaged(packet: Buffer, end: number): boolean {
  const crc = end + CRC_BYTES <= packet.length ? packet.readUIntLE(end, CRC_BYTES) : 0;
  return crc !== 0 && crc !== advertCrc(packet.subarray(PDU_START, end));
}

const unwrapRadioHeader: Unwrap = (packet) => {
  const { bytes, signalValid, crcChecked, crcValid } = RADIO_HEADER;
  if (packet.length < bytes) return undefined;
  const flags = packet.readUInt16LE(8);
  if (flags & crcChecked && !(flags & crcValid)) return undefined;
  return unwrapAir(
    packet.subarray(bytes),
    flags & signalValid ? packet.readInt8(1) : null,
    (flags & crcChecked) !== 0,
  );
};

const unwrapNordic: Unwrap = (packet) => {
  const { bytes, flagsAt, rssiAt, crcValid } = NORDIC_HEADER;
  if (packet.length < bytes || !(packet.readUInt8(flagsAt) & crcValid)) return undefined;
  return unwrapAir(packet.subarray(bytes), -packet.readUInt8(rssiAt), true);
};

// Its signal strength is in the radio chip's own steps, and often not filled in.
const unwrapPpi: Unwrap = (packet) => {
  const { bytes, lengthAt, linkTypeAt, linkTypes } = PPI_HEADER;
  if (packet.length < bytes || !linkTypes.includes(packet.readUInt32LE(linkTypeAt))) return undefined;
  return unwrapAir(packet.subarray(packet.readUInt16LE(lengthAt)), null);
};

const unwrapMonitor: Unwrap = (packet) =>
  packet.length > 4 && packet.readUInt16BE(2) === MONITOR_EVENT ? packet.subarray(4) : undefined;

export const LINK_TYPES: ReadonlyMap<number, Unwrap> = new Map<number, Unwrap>([
  // The nRF Sniffer before it had a link type of its own. Its header differs only in bytes that are not read.
  [157, unwrapNordic],
  [187, unwrapH4],
  [192, unwrapPpi],
  [201, (packet) => unwrapH4(packet.subarray(4))],
  [251, (packet) => unwrapAir(packet, null)],
  [254, unwrapMonitor],
  [256, unwrapRadioHeader],
  [272, unwrapNordic],
]);
