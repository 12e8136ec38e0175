import { toEdgeError, type EdgeError } from '../../base/errors';
import { formatHex } from '../hex';
import type { TrialLine } from '../trial';
import { contentsOf } from './contents';
import { createDecoder } from './decoders/create-decoder';
import type { FrameSink } from './decoders/decoder';
import { encodeFrame } from './encoder';
import { headerOf, type Format } from './format/format';

const SHOWN_BYTES = 256;
const MAX_PIECES = 100;

function describe(value: unknown): string {
  if (!Buffer.isBuffer(value)) return JSON.stringify(value);
  if (value.length === 0) return '(empty)';
  const text = value.toString('latin1', 0, SHOWN_BYTES);
  return formatHex(value, SHOWN_BYTES) + (/^[ -~]+$/.test(text) ? `  "${text}"` : '');
}

/** What a decoding node would make of `bytes`, were they a whole stream. */
export function tryDecoding(format: Format, bytes: Buffer): TrialLine[] {
  const lines: TrialLine[] = [];
  let frames = 0;
  const fault = ({ status, message }: EdgeError): void => {
    lines.push({ label: status, text: message, failed: true });
  };
  const sink: FrameSink = {
    fault,
    frame(body, header) {
      try {
        const { payload, ...others } = contentsOf(format, body, header);
        const rows = Object.entries(others).map(([name, value]) => `${name}: ${describe(value)}`);
        lines.push({ label: `Frame ${++frames}`, text: [...rows, describe(payload)].join('\n') });
      } catch (error) {
        fault(toEdgeError(error));
      }
    },
  };
  const decoder = createDecoder(format);
  decoder.append(bytes);
  decoder.decode(sink, { left: Infinity }, true);
  decoder.abandon(sink, 'when the pasted bytes ended');
  return lines.length > 0 ? lines : [{ label: 'No frames', text: '' }];
}

/** What an encoding node would send for the payload `bytes`, with a stand-in for the frame's type. */
export function tryEncoding(format: Format, pieceBytes: number, bytes: Buffer): TrialLine[] {
  const header = headerOf(format);
  const frameType = header === 'character' ? 'Q' : header === 'number' ? 1 : undefined;
  const frame = encodeFrame(format, { payload: bytes, frameType });
  const lines =
    frameType === undefined ? [] : [{ label: 'Assuming', text: `frameType: ${describe(frameType)}` }];
  if (pieceBytes === 0) return [...lines, { label: 'Frame', text: formatHex(frame, SHOWN_BYTES) }];
  const count = Math.ceil(frame.length / pieceBytes);
  for (let index = 0; index < Math.min(count, MAX_PIECES); index++) {
    const piece = frame.subarray(index * pieceBytes, (index + 1) * pieceBytes);
    lines.push({ label: `Piece ${index + 1} of ${count}`, text: formatHex(piece, SHOWN_BYTES) });
  }
  return lines;
}
