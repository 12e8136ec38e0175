import { EdgeError } from '../../base/errors';
import { quote } from '../../base/text';
import { isObject, type Fields } from '../../base/values';

const MAX_DEPTH = 10;
const MAX_KEY_BYTES = 1024;
const MAX_TEXT_BYTES = 4096;
const MAX_BYTES = 32 * 1024;
const INTEGER_LIMIT = 2 ** 52;

function invalid(fault: string): EdgeError {
  const message = `The twin cannot hold this: ${fault}. Change the properties that are reported.`;
  return new EdgeError('INVALID_TWIN', message, 'invalid twin properties');
}

function sizeOfKey(key: string): number {
  const bytes = Buffer.byteLength(key);
  if (key !== '' && bytes <= MAX_KEY_BYTES && !/[.$ \p{Cc}]/u.test(key)) return bytes;
  throw invalid(`the name ${quote(key)} is empty, over 1 KB, or has a dot, a $ or a space`);
}

/** As the hub counts. A `null` deletes, and so takes no room. */
function sizeOf(value: unknown, depth: number): number {
  if (typeof value === 'boolean') return 4;
  if (typeof value === 'number') {
    if (Number.isInteger(value) && (value >= INTEGER_LIMIT || value < -INTEGER_LIMIT))
      throw invalid('a whole number is beyond 2^52');
    return 8;
  }
  if (typeof value === 'string') {
    if (Buffer.byteLength(value) > MAX_TEXT_BYTES) throw invalid('a text is over 4 KB');
    return Buffer.byteLength(value);
  }
  if (typeof value !== 'object' || value === null) return 0;
  if (depth > MAX_DEPTH) throw invalid(`it is nested more than ${MAX_DEPTH} deep`);
  let size = 0;
  for (const [key, member] of Object.entries(value)) {
    const keySize = Array.isArray(value) ? 0 : sizeOfKey(key);
    if (member !== null) size += keySize + sizeOf(member, depth + 1);
  }
  return size;
}

/** Throws for reported properties that the hub would refuse whatever the twin holds. */
export function checkPatch(patch: unknown): void {
  if (!isObject(patch)) throw invalid('the payload is not an object');
  if (sizeOf(patch, 0) > MAX_BYTES) throw invalid('it is over 32 KB');
}

/** A `null` deletes, objects merge, and anything else replaces. */
export function applyPatch(base: Fields, patch: Fields): Fields {
  const merged = new Map(Object.entries(base));
  for (const [key, value] of Object.entries(patch)) {
    const old = merged.get(key);
    if (value === null) merged.delete(key);
    else if (!isObject(value)) merged.set(key, value);
    else merged.set(key, applyPatch(isObject(old) ? old : {}, value));
  }
  return Object.fromEntries(merged);
}
