// BlueZ words some ATT errors, and gives the code of the others in its text.
import { attError, linkLost, notSupported, type Attempt } from '../../link-errors';
import type { EdgeError } from '../../../../base/errors';
import { BusError, DISCONNECTED, isBusError } from '../bus/bus';
import { detailOf } from '../bus/faults';

/** BlueZ has one error for this, too short a key, and no encryption. */
export const INSUFFICIENT_AUTHENTICATION = 0x05;
/** Also what BlueZ says of an operation that the end of the link cut off. */
export const UNLIKELY_ERROR = 0x0e;

const WORDED: readonly (readonly [RegExp, number])[] = [
  [/Read not permitted/, 0x02],
  [/Write not permitted/, 0x03],
  [/Not paired/, INSUFFICIENT_AUTHENTICATION],
  [/\.NotSupported /, 0x06],
  [/Invalid offset/, 0x07],
  [/\.NotAuthorized /, 0x08],
  [/Invalid Length/, 0x0d],
];

export function attCodeOf(error: unknown): number | undefined {
  if (!(error instanceof BusError)) return undefined;
  const hex = /ATT error: 0x([0-9a-f]{2})/.exec(error.message)?.[1];
  if (hex !== undefined) return parseInt(hex, 16);
  return WORDED.find(([words]) => words.test(`${error.type} ${error.message}`))?.[1];
}

export function saysLinkIsGone(error: unknown): boolean {
  return (
    isBusError(error, DISCONNECTED, 'NotConnected') || /Not connected|No ATT transport/i.test(detailOf(error))
  );
}

export function gattError(attempt: Attempt, error: unknown): EdgeError {
  if (saysLinkIsGone(error)) return linkLost(attempt.address, attempt);
  const attCode = isBusError(error, 'UnknownObject', 'UnknownMethod') ? 0x01 : attCodeOf(error);
  if (attCode !== undefined) return attError(attempt, attCode);
  return notSupported(attempt, `BlueZ refuses it (${detailOf(error)})`);
}
