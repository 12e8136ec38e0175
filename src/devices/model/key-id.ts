import { createHash } from 'node:crypto';

const known = new WeakMap<Buffer, string>();

/** Names a key in a message without giving it away: the first four bytes of its SHA-256. */
export function keyIdOf(key: Buffer): string {
  let id = known.get(key);
  if (id === undefined) known.set(key, (id = createHash('sha256').update(key).digest('hex').slice(0, 8)));
  return id;
}
