import { createReadStream } from 'node:fs';
import { stat } from 'node:fs/promises';
import { codeOf, EdgeError, messageOf } from '../../../base/errors';
import { quote } from '../../../base/text';
import { openBtsnoop } from './btsnoop';
import type { CapturedEvent, Container } from './container';
import { openPcap } from './pcap';
import { openPcapng } from './pcapng';

const HOW_TO_RECORD =
  'Record one with the radio\'s "Record to" setting or "sudo btmon -w capture.btsnoop", or use Android\'s HCI snoop log.';

/** Other files, by their first bytes in hexadecimal. */
const OTHER_KINDS: readonly (readonly [RegExp, string])[] = [
  [/^(6274736e|a1b2c3d4|d4c3b2a1|a1b23c4d|4d3cb2a1|0a0d0d0a)/, 'cut off within its header'],
  [/^504b0304/, 'a zip archive'],
  [/^1f8b/, 'a gzip archive'],
  [/^25504446/, 'a PDF document'],
  [/^(89504e47|ffd8ff)/, 'a picture'],
  [/^(efbbbf)?(0[9ad]|[2-7].)+$/, 'text'],
  [/^$/, 'empty'],
];
const OTHER_LINKS = new Map([
  [1, 'Ethernet'],
  [105, 'Wi-Fi'],
  [127, 'Wi-Fi'],
  [220, 'USB'],
  [249, 'USB'],
]);

/** A capture that is sound up to `offset`. */
export class CaptureDamage extends EdgeError {
  constructor(
    file: string,
    readonly offset: number,
  ) {
    super(
      'CAPTURE_TRUNCATED',
      `The capture ${quote(file, 200)} is cut off or damaged at byte ${offset}, and was played up to there. Copy or record it again to get the rest.`,
      'capture cut off',
    );
  }
}

/** Streams the events of a capture, some at a time. Throws an `EdgeError` at the first thing it cannot read. */
export async function* readCapture(file: string): AsyncGenerator<CapturedEvent[]> {
  let container: Container | undefined;
  let rest = Buffer.alloc(0);
  let restOffset = 0;
  for await (const chunk of chunksOf(file)) {
    const bytes = Buffer.concat([rest, chunk]);
    const start = container ? 0 : (container = open(file, bytes)).headerBytes;
    const { events, end, damaged } = readRecords(container, bytes, start);
    // Only pcapng, which has no header of its own, can bring in another link type later.
    if (start > 0) refuseForeign(file, container);
    yield events;
    rest = bytes.subarray(end);
    restOffset += end;
    if (damaged) break;
  }
  refuseForeign(file, container ?? open(file, rest));
  if (rest.length > 0) throw new CaptureDamage(file, restOffset);
}

function readRecords(
  container: Container,
  bytes: Buffer,
  start: number,
): { events: CapturedEvent[]; end: number; damaged: boolean } {
  const events: CapturedEvent[] = [];
  let end = start;
  try {
    while (end + container.leadBytes <= bytes.length) {
      const size = container.sizeAt(bytes, end);
      if (size === undefined) return { events, end, damaged: true };
      if (end + size > bytes.length) break;
      const found = container.read(bytes.subarray(end, end + size));
      // A copy, so that an advert which a flow keeps does not keep the whole chunk.
      if (found) events.push({ event: Buffer.from(found.event), time: found.time });
      end += size;
    }
  } catch (error) {
    if (error instanceof RangeError) return { events, end, damaged: true };
    throw error;
  }
  return { events, end, damaged: false };
}

function open(file: string, head: Buffer): Container {
  const container = openBtsnoop(head) ?? openPcap(head) ?? openPcapng(head);
  if (container) return container;
  const kind = OTHER_KINDS.find(([start]) => start.test(head.toString('hex', 0, 32)))?.[1];
  throw notPlayable(file, `${kind ? `${kind}, ` : ''}not a btsnoop, pcap or pcapng capture`);
}

function refuseForeign(file: string, { foreignLinkType: type }: Container): void {
  if (type === undefined) return;
  throw notPlayable(
    file,
    `a capture of ${OTHER_LINKS.get(type) ?? `link type ${type}`}, not one of Bluetooth LE`,
  );
}

function notPlayable(file: string, what: string): EdgeError {
  const message = `The file ${quote(file, 200)} is ${what} that can be played. ${HOW_TO_RECORD}`;
  return new EdgeError('CAPTURE_FORMAT', message, 'not a capture');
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
