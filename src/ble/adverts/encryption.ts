import { createDecipheriv } from 'node:crypto';

const TAG_BYTES = 4;

/** What ATC and MiBeacon authenticate beside their values. */
export const XIAOMI_HEADER = Buffer.from([0x11]);

export interface Encrypted {
  readonly nonce: readonly Buffer[];
  readonly header?: Buffer;
  readonly body: Buffer;
  readonly tag: Buffer;
}

/** Decrypts AES-128-CCM with a four-byte tag, which every encrypting format here uses. */
export function decrypt(
  key: Buffer | undefined,
  encrypted: Encrypted,
): { plain: Buffer } | { problem: string } {
  if (!key) return { problem: 'needs key' };
  const { nonce, header, body, tag } = encrypted;
  try {
    const cipher = createDecipheriv('aes-128-ccm', key, Buffer.concat(nonce), { authTagLength: TAG_BYTES });
    cipher.setAuthTag(tag);
    if (header) cipher.setAAD(header, { plaintextLength: body.length });
    const plain = cipher.update(body);
    cipher.final();
    return { plain };
  } catch {
    // A key of another length fails here too.
    return { problem: 'wrong key' };
  }
}
