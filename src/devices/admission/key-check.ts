import { isObject } from '../../base/values';
import { keyIdOf } from '../model/key-id';
import type { Directory } from '../model/directory';

/** A device's problem while its adverts are decoded by a node that does not know its key. */
export const KEY_NOT_USED = 'key not used';

/**
 * A key promises authentic readings, but only the node that decodes an advert can apply it. This takes the readings out
 * of an advert that was decoded without its device's key, and tells whether it did.
 */
export function removeUncheckedReadings(
  directory: Directory,
  id: string,
  message: Record<string, unknown>,
): boolean {
  const { advert } = message;
  const key = isObject(advert) ? directory.keyOf(id) : undefined;
  if (!key || (advert as { keyId?: unknown }).keyId === keyIdOf(key)) return false;
  Object.assign(message, { payload: {}, format: null, problem: KEY_NOT_USED });
  return true;
}
