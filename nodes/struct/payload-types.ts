import { fromJson } from '../../src/base/json';
import { isObject } from '../../src/base/values';

/** The setting `payloadTypes`, from an object, its JSON, or lines of `type = message`. Null if it is none of these. */
export function parsePayloadTypes(given: unknown): Record<string, string> | null {
  if (typeof given === 'string' && !given.trim().startsWith('{')) {
    const lines = given.split('\n').filter((line) => line.trim() !== '');
    const pairs = lines.map((line) => line.split('=').map((part) => part.trim()));
    const wellFormed = pairs.every((pair) => pair.length === 2 && !pair.includes(''));
    return wellFormed ? (Object.fromEntries(pairs) as Record<string, string>) : null;
  }
  const map = typeof given === 'string' ? fromJson(given) : given;
  const isMap = isObject(map) && Object.values(map).every((name) => typeof name === 'string');
  return isMap ? (map as Record<string, string>) : null;
}
