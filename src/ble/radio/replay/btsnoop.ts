// A btsnoop file is a 16-byte header and then records, each a 24-byte header and a packet. All is big-endian.
import { createReadStream } from 'node:fs';
import { stat } from 'node:fs/promises';
import { codeOf, EdgeError, messageOf } from '../../../base/errors';
import { quote } from '../../../base/text';

const MAGIC = 'btsnoop\0';
const FILE_HEADER = 16;
const RECORD_HEADER = 24;
const LONGEST_PACKET = 65_540;
const H4_EVENT = 0x04;
const MONITOR_EVENT = 0x0003;
const RECEIVED_EVENT = 0b11;
const HOW_TO_RECORD = 'Record one with "sudo btmon -w capture.btsnoop", or use Android\'s HCI snoop log.';

export interface CapturedEvent {
  readonly event: Buffer;
  /** Milliseconds on the recorder's clock. */
  readonly time: number;
}

/** The HCI event in a record, if it holds one. */
type Unwrap = (packet: Buffer, flags: number) => Buffer | undefined;

const DATALINKS = new Map<number, Unwrap>([
  [1001, (packet, flags) => ((flags & RECEIVED_EVENT) === RECEIVED_EVENT ? packet : undefined)],
  [1002, (packet) => (packet[0] === H4_EVENT ? packet.subarray(1) : undefined)],
  [2001, (packet, flags) => ((flags & 0xffff) === MONITOR_EVENT ? packet : undefined)],
]);

const OTHER_KINDS: readonly (readonly [RegExp, string])[] = [
  [/^(a1b2c3d4|d4c3b2a1|a1b23c4d|4d3cb2a1)/, 'a pcap file'],
  [/^0a0d0d0a/, 'a pcapng file'],
  [/^504b0304/, 'a zip archive'],
  [/^1f8b/, 'a gzip archive'],
  [/^$/, 'empty'],
];

/** Streams the events of a capture, some at a time. Throws an `EdgeError` at the first thing it cannot read. */
export async function* readBtsnoop(file: string): AsyncGenerator<CapturedEvent[]> {
  let unwrap: Unwrap | undefined;
  let rest = Buffer.alloc(0);
  let restOffset = 0;
  for await (const chunk of chunksOf(file)) {
    const bytes = Buffer.concat([rest, chunk]);
    let at = unwrap ? 0 : FILE_HEADER;
    unwrap ??= readHeader(file, bytes);
    const events: CapturedEvent[] = [];
    while (at + RECORD_HEADER <= bytes.length) {
      const end = at + RECORD_HEADER + bytes.readUInt32BE(at + 4);
      if (end > bytes.length || end - at > RECORD_HEADER + LONGEST_PACKET) break;
      const event = unwrap(bytes.subarray(at + RECORD_HEADER, end), bytes.readUInt32BE(at + 8));
      // A copy, so that an advert which a flow keeps does not keep the whole chunk.
      if (event)
        events.push({ event: Buffer.from(event), time: Number(bytes.readBigInt64BE(at + 16) / 1000n) });
      at = end;
    }
    yield events;
    rest = bytes.subarray(at);
    restOffset += at;
    if (rest.length > RECORD_HEADER + LONGEST_PACKET) break;
  }
  if (!unwrap) readHeader(file, rest);
  if (rest.length > 0) {
    throw new EdgeError(
      'CAPTURE_TRUNCATED',
      `The capture ${quote(file, 200)} is cut off or damaged at byte ${restOffset}, and was played up to there. Copy or record it again to get the rest.`,
      'capture cut off',
    );
  }
}

function readHeader(file: string, bytes: Buffer): Unwrap {
  const isBtsnoop = bytes.length >= FILE_HEADER && bytes.toString('latin1', 0, MAGIC.length) === MAGIC;
  const unwrap = isBtsnoop ? DATALINKS.get(bytes.readUInt32BE(12)) : undefined;
  if (unwrap) return unwrap;
  const kind = isBtsnoop
    ? `a capture of link type ${bytes.readUInt32BE(12)}`
    : OTHER_KINDS.find(([start]) => start.test(bytes.toString('hex', 0, 4)))?.[1];
  throw new EdgeError(
    'CAPTURE_FORMAT',
    `The file ${quote(file, 200)} is ${kind ? `${kind}, ` : ''}not a btsnoop capture that can be played. ${HOW_TO_RECORD}`,
    'not a capture',
  );
}

async function* chunksOf(file: string): AsyncGenerator<Buffer> {
  try {
    // Opening a pipe or a device could wait for ever.
    if (!(await stat(file)).isFile()) throw new Error('it is not a plain file');
    yield* createReadStream(file) as AsyncIterable<Buffer>;
  } catch (error) {
    const capture = `The capture ${quote(file, 200)}`;
    if (codeOf(error) === 'ENOENT') {
      const message = `${capture} does not exist. Put it there, or correct the file in the radio's settings.`;
      throw new EdgeError('CAPTURE_MISSING', message, 'capture not found');
    }
    const message = `${capture} cannot be read: ${messageOf(error)}. Check its path and permissions.`;
    throw new EdgeError('CAPTURE_UNREADABLE', message, 'cannot read capture');
  }
}
