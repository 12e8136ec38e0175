/** The first byte of an H4 packet. Bluetooth Core Specification, volume 4, part A, 2. */
export const H4 = { command: 1, acl: 2, synchronous: 3, event: 4, isochronous: 5 } as const;

/** The size of the packet that `bytes` starts with, or `undefined` while its header is incomplete. */
function packetSize(bytes: Buffer): number | undefined {
  switch (bytes[0]) {
    case undefined:
      return undefined;
    case H4.event:
      return bytes.length < 3 ? undefined : 3 + bytes.readUInt8(2);
    case H4.command:
    case H4.synchronous:
      return bytes.length < 4 ? undefined : 4 + bytes.readUInt8(3);
    case H4.acl:
      return bytes.length < 5 ? undefined : 5 + bytes.readUInt16LE(3);
    case H4.isochronous:
      return bytes.length < 5 ? undefined : 5 + (bytes.readUInt16LE(3) & 0x3fff);
    default:
      throw new Error(`the other end does not speak HCI (a packet began with byte ${bytes[0]})`);
  }
}

/** Cuts a byte stream into H4 packets, each with its type byte. */
export class H4Framer {
  private rest: Buffer = Buffer.alloc(0);

  /** Throws on an unknown packet type: H4 has no way to find the next boundary. */
  push(chunk: Buffer): Buffer[] {
    const packets: Buffer[] = [];
    this.rest = this.rest.length === 0 ? chunk : Buffer.concat([this.rest, chunk]);
    for (;;) {
      const size = packetSize(this.rest);
      if (size === undefined || size > this.rest.length) return packets;
      packets.push(this.rest.subarray(0, size));
      this.rest = this.rest.subarray(size);
    }
  }
}
