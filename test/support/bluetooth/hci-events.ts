// HCI advertising events and btsnoop captures, built from their specifications.
import { hex } from '../hex';

const littleEndian = (address: string) => hex(address.replaceAll(':', '')).reverse();

export function legacyReport({
  type = 0,
  addressType = 0,
  address = '01:02:03:04:05:06',
  data = '',
  rssi = -60,
}) {
  return Buffer.from([type, addressType, ...littleEndian(address), hex(data).length, ...hex(data), rssi]);
}

export function extendedReport({
  type = 0,
  addressType = 0,
  address = '01:02:03:04:05:06',
  setId = 0,
  data = '',
  rssi = -60,
}) {
  const head = [type, 0, addressType, ...littleEndian(address), 1, 0, setId, 127, rssi];
  return Buffer.from([...head, ...Buffer.alloc(9), hex(data).length, ...hex(data)]);
}

function event(subevent: number, reports: Buffer[]) {
  const body = Buffer.concat(reports);
  return Buffer.from([0x3e, body.length + 2, subevent, reports.length, ...body]);
}

export const legacyEvent = (...reports: Buffer[]) => event(0x02, reports);
export const extendedEvent = (...reports: Buffer[]) => event(0x0d, reports);

export function btsnoop(datalink: number, records: { packet: Buffer; flags: number; ms?: number }[]) {
  const header = Buffer.alloc(16);
  header.write('btsnoop\0');
  header.writeUInt32BE(1, 8);
  header.writeUInt32BE(datalink, 12);
  const bodies = records.flatMap(({ packet, flags, ms = 0 }) => {
    const head = Buffer.alloc(24);
    head.writeUInt32BE(packet.length, 0);
    head.writeUInt32BE(packet.length, 4);
    head.writeUInt32BE(flags, 8);
    head.writeBigInt64BE(0x00e03ab44a676000n + BigInt(ms) * 1000n, 16);
    return [head, packet];
  });
  return Buffer.concat([header, ...bodies]);
}

/** A capture in Android's format, its events `gapMs` apart. */
export const captureOf = (events: Buffer[], gapMs = 0) =>
  btsnoop(
    1002,
    events.map((packet, index) => ({ packet: Buffer.from([4, ...packet]), flags: 3, ms: index * gapMs })),
  );
