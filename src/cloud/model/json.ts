import { fromJson, isShallow } from '../../base/json';

const MAX_DEPTH = 100;

/** `undefined`, which JSON never gives, for a body that is not JSON, or so deep that a copy would overflow the stack. */
export function parseJson(body: Buffer): unknown {
  const value = fromJson(body.toString());
  return isShallow(value, MAX_DEPTH) ? value : undefined;
}
