import { codeOf, EdgeError, messageOf } from '../../base/errors';

/** LevelDB's errors name the cause only in their text. */
export function isDiskFull(error: unknown): boolean {
  const code = codeOf(error) ?? '';
  // libuv has no name for EDQUOT, which is 122 on Linux.
  return /ENOSPC|EDQUOT|error -122/.test(code) || /No space left|quota exceeded/i.test(messageOf(error));
}

export function explainFault(error: unknown, folder: string): EdgeError {
  if (error instanceof EdgeError) return error;
  if (isDiskFull(error)) {
    const message =
      `The disk that holds ${folder} is full, so this message was refused. ` +
      'Free some space, or restore the connection so that the outbox can empty.';
    return new EdgeError('OUTBOX_FULL', message, 'disk full');
  }
  const message =
    `The outbox in ${folder} failed: ${messageOf(error)}. New messages are refused until it works again. ` +
    'Check the disk.';
  return new EdgeError('STORE_UNAVAILABLE', message, 'store unavailable');
}

const limitReached = (maxBytes: number): string =>
  `The outbox has reached its limit of ${maxBytes / 2 ** 20} MB`;
const LIMIT_CURE = 'Restore the connection to the broker, or raise maxQueueMb in the uplink.';

export function fullError(maxBytes: number): EdgeError {
  return new EdgeError(
    'OUTBOX_FULL',
    `${limitReached(maxBytes)}, so this message was refused. ${LIMIT_CURE}`,
  );
}

export function droppedAtLimit(count: number, maxBytes: number): EdgeError {
  const message = `${limitReached(maxBytes)}, so its oldest ${count} messages were dropped. ${LIMIT_CURE}`;
  return new EdgeError('OUTBOX_DROPPED', message, 'oldest dropped');
}

export function droppedForDisk(count: number, folder: string): EdgeError {
  const message =
    `The disk that holds ${folder} is full, so the oldest ${count} messages were dropped. ` +
    'Free some space, or restore the connection to the broker.';
  return new EdgeError('OUTBOX_DROPPED', message, 'disk full');
}

export function damagedError(count: number, folder: string): EdgeError {
  const message =
    `${count} messages in ${folder} are damaged or missing and were skipped; the rest are sent. ` +
    'The card or disk may be failing: replace it if this happens again.';
  return new EdgeError('STORE_DAMAGED', message, 'messages damaged');
}

export function repairedError(folder: string): EdgeError {
  const message =
    `A file in ${folder} that holds no messages was damaged, and has been made anew. ` +
    'The card or disk may be failing: replace it if this happens again.';
  return new EdgeError('STORE_REPAIRED', message);
}

export function busyError(): EdgeError {
  const message =
    'Messages arrive faster than the disk takes them, so this one was refused. ' +
    'Send fewer at once, or use a faster disk.';
  return new EdgeError('OUTBOX_BUSY', message, 'disk too slow');
}

export function closedError(): EdgeError {
  return new EdgeError(
    'OUTBOX_CLOSED',
    'The uplink has stopped, so this message was refused. Send it again.',
  );
}
