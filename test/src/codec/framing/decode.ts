import { contentsOf } from '../../../../src/codec/framing/contents';
import { createDecoder } from '../../../../src/codec/framing/decoders/create-decoder';
import { encodeFrame } from '../../../../src/codec/framing/encoder';
import { resolveFormat, type FormatSettings } from '../../../../src/codec/framing/format/format';

export { parseHex as hex } from '../../../../src/codec/hex';

export const encode = (settings: FormatSettings, payload: unknown, more = {}) =>
  encodeFrame(resolveFormat(settings), { payload, ...more });

/** Cuts `bytes` into pieces of the given sizes, taken in turn. */
export function split(bytes: Buffer, sizes: number[]) {
  const pieces: Buffer[] = [];
  for (let at = 0; at < bytes.length; at += pieces.at(-1)!.length) {
    pieces.push(bytes.subarray(at, at + sizes[pieces.length % sizes.length]));
  }
  return pieces;
}

/** Decodes pieces from a sender that wipes each one as soon as it has been handed over. */
export function decode(settings: FormatSettings, pieces: Buffer[], { budget = Infinity, end = false } = {}) {
  const format = resolveFormat(settings);
  const decoder = createDecoder(format);
  const frames: any[] = [];
  const faults: any[] = [];
  const whenEmitted: [Buffer, string][] = [];
  let work = 0;
  const sink = {
    fault: ({ code, message }, bytes) => faults.push({ code, message, bytes }),
    frame(body, header) {
      whenEmitted.push([body, body.toString('hex')]);
      try {
        frames.push(contentsOf(format, body, header));
      } catch (error: any) {
        if (error.code !== 'BAD_JSON') throw error;
        sink.fault(error, body);
      }
    },
  };
  const drain = (ending: boolean) => {
    for (let done = false; !done;) {
      const turn = { left: Math.min(budget, 2 ** 50) };
      done = decoder.decode(sink, turn, ending);
      work += Math.min(budget, 2 ** 50) - turn.left;
    }
  };
  for (const piece of pieces) {
    const reused = Buffer.from(piece);
    decoder.append(reused);
    reused.fill(0xee);
    drain(false);
  }
  if (end) {
    drain(true);
    decoder.abandon(sink, 'at the end');
  }
  const changed = whenEmitted.filter(([body, then]) => body.toString('hex') !== then);
  const payloads = frames.map(({ payload }) => payload);
  return { frames, payloads, faults, codes: faults.map(({ code }) => code), changed, decoder, work };
}
