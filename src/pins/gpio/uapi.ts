// Version 2 of the kernel's GPIO interface (linux/gpio.h). Its structures are alike on 32 and 64 bits.
import type { Level, Pull } from '../model/board';
import { CONSUMER } from '../model/faults';
import type { Chip } from './chips';

/** Throws an error with the system's `code`. */
export type Ioctl = (fd: number, request: number, data: Buffer) => void;

const READ = 2;
const READ_WRITE = 3;
const NAME_BYTES = 32;

const FLAG = { used: 1, input: 4, output: 8, rising: 16, falling: 32 };
const PULL_FLAG: Readonly<Record<Pull, number>> = { keep: 0, up: 256, down: 512, none: 1024 };
const ATTRIBUTE = { outputValues: 2, debounce: 3 };

const CHIP_INFO = { bytes: 68, name: 0, label: 32, lines: 64 };
const LINE_INFO = { bytes: 256, consumer: 32, line: 64, flags: 72 };
const VALUES = { bytes: 16, bits: 0, mask: 8 };
const EVENT = { bytes: 48, nanoseconds: 0, kind: 8, sequence: 20 };
// prettier-ignore
const REQUEST = {
  bytes: 592, line: 0, consumer: 256, flags: 288, attributeCount: 296,
  attributeId: 320, attributeValue: 328, attributeMask: 336, lineCount: 560, eventCapacity: 564, fd: 588,
};

/** The most that the kernel will queue for one request. */
const EVENT_CAPACITY = 1024;
export const EVENT_QUEUE_BYTES = EVENT_CAPACITY * EVENT.bytes;

export interface LineEvent {
  readonly level: Level;
  /** On the monotonic clock, as `process.hrtime` is. */
  readonly nanoseconds: bigint;
  /** Counts from 1, dropped events included. */
  readonly sequence: number;
}

export function parseEvents(data: Buffer): LineEvent[] {
  return Array.from({ length: Math.floor(data.length / EVENT.bytes) }, (_, index) => {
    const start = index * EVENT.bytes;
    return {
      level: data.readUInt32LE(start + EVENT.kind) === 1 ? 1 : 0,
      nanoseconds: data.readBigUInt64LE(start + EVENT.nanoseconds),
      sequence: data.readUInt32LE(start + EVENT.sequence),
    };
  });
}

function nameAt(data: Buffer, start: number): string {
  return data.toString('utf8', start, start + NAME_BYTES).split('\0')[0] ?? '';
}

export class GpioCalls {
  constructor(private readonly ioctl: Ioctl) {}

  chipInfo(chipFd: number): Chip {
    const data = this.call(chipFd, READ, 0x01, Buffer.alloc(CHIP_INFO.bytes));
    const lines = data.readUInt32LE(CHIP_INFO.lines);
    return { name: nameAt(data, CHIP_INFO.name), label: nameAt(data, CHIP_INFO.label), lines };
  }

  /** Nothing for a free line; an empty text where the holder gave no name. */
  holder(chipFd: number, line: number): string | undefined {
    const data = Buffer.alloc(LINE_INFO.bytes);
    data.writeUInt32LE(line, LINE_INFO.line);
    this.call(chipFd, READ_WRITE, 0x05, data);
    return data.readUInt32LE(LINE_INFO.flags) & FLAG.used ? nameAt(data, LINE_INFO.consumer) : undefined;
  }

  /** Returns the line's descriptor. */
  requestInput(chipFd: number, line: number, pull: Pull, debounceMs: number): number {
    const flags = FLAG.input | FLAG.rising | FLAG.falling | PULL_FLAG[pull];
    return this.request(chipFd, line, flags, ATTRIBUTE.debounce, Math.round(debounceMs * 1000));
  }

  requestOutput(chipFd: number, line: number, level: Level): number {
    return this.request(chipFd, line, FLAG.output, ATTRIBUTE.outputValues, level);
  }

  read(lineFd: number): Level {
    return this.values(lineFd, 0x0e, 0).readUInt8(VALUES.bits) & 1 ? 1 : 0;
  }

  write(lineFd: number, level: Level): void {
    this.values(lineFd, 0x0f, level);
  }

  private values(lineFd: number, command: number, level: Level): Buffer {
    const data = Buffer.alloc(VALUES.bytes);
    data.writeUInt8(level, VALUES.bits);
    data.writeUInt8(1, VALUES.mask);
    return this.call(lineFd, READ_WRITE, command, data);
  }

  private request(chipFd: number, line: number, flags: number, attribute: number, value: number): number {
    const data = Buffer.alloc(REQUEST.bytes);
    data.writeUInt32LE(line, REQUEST.line);
    data.writeUInt32LE(1, REQUEST.lineCount);
    data.write(CONSUMER, REQUEST.consumer);
    data.writeUInt32LE(flags, REQUEST.flags);
    data.writeUInt32LE(1, REQUEST.attributeCount);
    data.writeUInt32LE(attribute, REQUEST.attributeId);
    data.writeUInt32LE(value, REQUEST.attributeValue);
    data.writeUInt32LE(1, REQUEST.attributeMask);
    if (flags & FLAG.input) data.writeUInt32LE(EVENT_CAPACITY, REQUEST.eventCapacity);
    return this.call(chipFd, READ_WRITE, 0x07, data).readInt32LE(REQUEST.fd);
  }

  private call(fd: number, direction: number, command: number, data: Buffer): Buffer {
    this.ioctl(fd, ((direction << 30) | (data.length << 16) | (0xb4 << 8) | command) >>> 0, data);
    return data;
  }
}
