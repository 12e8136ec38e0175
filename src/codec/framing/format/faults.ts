import { EdgeError } from '../../../base/errors';

export const countBytes = (count: number): string => (count === 1 ? '1 byte' : `${count} bytes`);

const CAUSES = {
  BYTES_SKIPPED: 'Bytes arrived that belong to no frame. Check the format and the connection.',
  FRAME_TOO_LARGE:
    'A frame is larger than maxFrameBytes. Check the format and the byte order, or raise the limit.',
  BAD_LENGTH: 'A frame has an impossible length. Check the format and its length settings.',
  BAD_CHECKSUM: 'A frame has a wrong checksum. Check the checksum settings and the connection.',
  BAD_FRAME: 'A frame breaks the escaping rules of its format. Check the format and the connection.',
  BAD_END: 'A frame lacks its end marker. Check the format and the connection.',
  CUT_SHORT: 'A frame was cut short by the start of the next. Check the format and the connection.',
  STREAM_LOST: 'The start of the next frame is unknown after an earlier fault.',
} as const;

export type Cause = keyof typeof CAUSES;

export function skippedFault(cause: Cause, count: number): EdgeError {
  return new EdgeError(cause, `${CAUSES[cause]} Skipped ${countBytes(count)} to find the next frame.`);
}

export function lostFault(cause: Cause): EdgeError {
  const text = `${CAUSES[cause]} The stream is lost until it is reset: reconnect, or send msg.reset.`;
  return new EdgeError(cause, text, 'stream lost');
}

/** `when` completes the sentence, as in "when the peer disconnected". */
export function partialFault(count: number, when: string): EdgeError {
  const text = `Only ${countBytes(count)} of a frame had arrived ${when}. Check the sender and the format.`;
  return new EdgeError('PARTIAL_FRAME', text);
}

export function tooLongFault(count: number, most: number, limit: string): EdgeError {
  const text = `The payload has ${countBytes(count)}, but ${limit} allows ${most}. Send less, or raise ${limit}.`;
  return new EdgeError('FRAME_TOO_LARGE', text);
}
