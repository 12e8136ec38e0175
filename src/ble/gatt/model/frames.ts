// The codec's frame decoder, over the packets of a characteristic.
import { createDecoder } from '../../../codec/framing/decoders/create-decoder';
import type { FrameSink } from '../../../codec/framing/decoders/decoder';
import type { Format } from '../../../codec/framing/format/format';
import type { Exchange, FrameJoiner } from './steps';

const CAUSES: Readonly<Record<string, string>> = {
  BAD_CHECKSUM: 'a frame has a wrong checksum',
  BYTES_SKIPPED: 'some bytes belong to no frame',
  CUT_SHORT: 'a frame was cut short',
  FRAME_TOO_LARGE: 'a frame is larger than maxFrameBytes',
  PARTIAL_FRAME: 'a frame was cut short',
};

export interface Framing {
  readonly format: Format;
  /** A frame whose next piece takes longer is given up. 0 or none waits for ever. */
  readonly timeoutMs?: number;
  /** Puts the header's bytes other than marker and length before each frame's body. */
  readonly keepsHeader?: boolean;
}

export function frameJoiner({ format, timeoutMs, keepsHeader }: Framing): FrameJoiner {
  let decoder = createDecoder(format);
  let lastAt = 0;
  return (packet, at) => {
    const found: (Buffer | Error)[] = [];
    const sink: FrameSink = {
      frame: (body, header) => found.push(Buffer.concat(keepsHeader && header ? [header, body] : [body])),
      fault: ({ code }) => found.push(new Error(CAUSES[code] ?? 'a frame breaks the rules of its format')),
    };
    const isStale = !!timeoutMs && at - lastAt > timeoutMs && !decoder.isIdle;
    if (isStale) {
      decoder.decode(sink, { left: Infinity }, true);
      decoder.abandon(sink, 'in time');
    }
    // Unlike a stream, a packet is a likely start of a frame, so a lost decoder can begin again there.
    if (isStale || decoder.isLost) decoder = createDecoder(format);
    lastAt = at;
    decoder.append(Buffer.from(packet));
    decoder.decode(sink, { left: Infinity });
    return found;
  };
}

/** Exchanges whose answer is one packet, or with `framing` the first sound frame that `isAnswer` accepts. */
export function exchanges(
  request: Buffer | undefined,
  framing?: Framing,
  isAnswer: (frame: Buffer) => boolean = () => true,
): () => Exchange {
  if (!framing) return () => ({ request, answer: (packet) => packet });
  return () => {
    const join = frameJoiner(framing);
    return {
      request,
      answer(packet) {
        const found = join(packet, 0);
        const answer = found.find((each) => !(each instanceof Error) && isAnswer(each));
        const [first] = found;
        return answer ?? (Buffer.isBuffer(first) ? new Error('it belongs to another request') : first);
      },
    };
  };
}
