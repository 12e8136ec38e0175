// A pcapng file is blocks, each a type, a size, a body and the size again. Each section has its own byte order.
import { LONGEST_PACKET, numbersIn, type CapturedEvent, type Container } from './container';
import { LINK_TYPES, type Unwrap } from './link-types';

const BLOCK = { section: 0x0a0d0d0a, interface: 1, simplePacket: 3, enhancedPacket: 6 } as const;
const BYTE_ORDER_MAGIC = 0x1a2b3c4d;
const SMALLEST_BLOCK = 12;
const LONGEST_BLOCK = 4 * LONGEST_PACKET;
const TRAILER = 4;
const TIME_RESOLUTION_OPTION = 9;
const MICROSECONDS = 6;
const MOST_INTERFACES = 1024;

interface Interface {
  readonly unwrap: Unwrap | undefined;
  readonly msATick: number;
}

export function openPcapng(head: Buffer): Container | undefined {
  return head.length >= SMALLEST_BLOCK && head.readUInt32BE(0) === BLOCK.section ? new Pcapng() : undefined;
}

class Pcapng implements Container {
  readonly headerBytes = 0;
  readonly leadBytes = SMALLEST_BLOCK;
  foreignLinkType: number | undefined;

  private numbers = numbersIn(true);
  private interfaces: Interface[] = [];
  private hasBluetooth = false;
  private time = 0;

  sizeAt(bytes: Buffer, at: number): number | undefined {
    if (bytes.readUInt32BE(at) === BLOCK.section) {
      this.numbers = numbersIn(bytes.readUInt32LE(at + 8) === BYTE_ORDER_MAGIC);
    }
    const size = this.numbers.u32(bytes, at + 4);
    return size < SMALLEST_BLOCK || size > LONGEST_BLOCK || size % 4 !== 0 ? undefined : size;
  }

  read(block: Buffer): CapturedEvent | undefined {
    const { u32 } = this.numbers;
    if (u32(block, block.length - TRAILER) !== block.length) throw new RangeError('The two sizes differ.');
    switch (u32(block, 0)) {
      case BLOCK.section:
        this.interfaces = [];
        break;
      case BLOCK.interface:
        this.addInterface(block);
        break;
      case BLOCK.enhancedPacket: {
        const source = this.interfaces[u32(block, 8)];
        this.time = (u32(block, 12) * 2 ** 32 + u32(block, 16)) * (source?.msATick ?? 0);
        return this.eventIn(block.subarray(28, -TRAILER).subarray(0, u32(block, 20)), source);
      }
      case BLOCK.simplePacket:
        return this.eventIn(block.subarray(12, -TRAILER).subarray(0, u32(block, 8)), this.interfaces[0]);
    }
    return undefined;
  }

  private eventIn(packet: Buffer, source: Interface | undefined): CapturedEvent | undefined {
    if (!source) throw new RangeError('The packet is of an interface that was not described.');
    const event = source.unwrap?.(packet);
    return event && { event, time: this.time };
  }

  private addInterface(block: Buffer): void {
    if (this.interfaces.length >= MOST_INTERFACES) throw new RangeError('There are too many interfaces.');
    const { u16 } = this.numbers;
    let resolution = MICROSECONDS;
    for (let at = 16; at + 4 < block.length - TRAILER; at += 4 + Math.ceil(u16(block, at + 2) / 4) * 4) {
      if (u16(block, at) === TIME_RESOLUTION_OPTION) resolution = block.readUInt8(at + 4);
    }
    const linkType = u16(block, 8);
    const unwrap = LINK_TYPES.get(linkType);
    // A negative power of ten, or of two if the top bit is set.
    this.interfaces.push({ unwrap, msATick: 1000 / (resolution & 0x80 ? 2 : 10) ** (resolution & 0x7f) });
    this.hasBluetooth ||= unwrap !== undefined;
    this.foreignLinkType = this.hasBluetooth ? undefined : linkType;
  }
}
