// Punch Through's serial message protocol. A message is its length, a zero, a command, a payload and a CRC;
// each packet of it starts with a byte of start flag, message counter and packets left.
import { Checksum } from '../../../codec/checksums/checksums';
import { chunks } from './common/lines';

export const COMMAND = {
  serial: 0x0000,
  ungate: 0x0550,
  led: 0x2001,
  acceleration: 0x2010,
  temperature: 0x2011,
} as const;
export const REPLY = 0x0080;
export const LONGEST_PAYLOAD = 64;

const START = 0x80;
const COUNTER = 0x60;
const LEFT = 0x1f;
const PACKET_BODY = 19;
const HEAD = 4;
const crc = new Checksum('crc16-ccitt', 0, true);

export interface BeanMessage {
  readonly command: number;
  readonly payload: Buffer;
}

/** Numbers the messages of one link. */
export class BeanWriter {
  private count = 0;

  packets(command: number, payload: Buffer = Buffer.alloc(0)): Buffer[] {
    const head = Buffer.of(payload.length + 2, 0, command >> 8, command & 0xff);
    const parts = chunks(crc.seal(Buffer.concat([head, payload, Buffer.alloc(crc.size)])), PACKET_BODY);
    const counter = (this.count++ << 5) & COUNTER;
    return parts.map((part, index) =>
      Buffer.concat([Buffer.of((index === 0 ? START : 0) | counter | (parts.length - 1 - index)), part]),
    );
  }

  /** A message without a payload fits one packet. */
  request(command: number): Buffer {
    return Buffer.concat(this.packets(command));
  }
}

/** Joins packets. One that does not continue the message under way is dropped with that message. */
export class BeanReader {
  private parts: Buffer[] = [];
  private expected: number | undefined;

  take(packet: Buffer): BeanMessage | 'damaged' | undefined {
    const [header] = packet;
    if (header === undefined) return undefined;
    if (header & START) this.parts = [];
    else if (header !== this.expected) {
      const wasUnderWay = this.expected !== undefined;
      this.expected = undefined;
      return wasUnderWay ? 'damaged' : undefined;
    }
    this.parts.push(packet.subarray(1));
    this.expected = header & LEFT ? (header & ~START) - 1 : undefined;
    if (this.expected !== undefined) return undefined;
    const bytes = Buffer.concat(this.parts);
    if (bytes.length < HEAD + crc.size || !crc.matches(bytes, 0, bytes.length)) return 'damaged';
    return { command: bytes.readUInt16BE(2) & ~REPLY, payload: bytes.subarray(HEAD, -crc.size) };
  }
}
