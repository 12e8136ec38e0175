// Bytes as a person types them, and as a plan stores them. A browser has no Buffer.
import { fromTypedHex, toTypedHex } from '../../../src/base/typed-hex';

export type Notation = 'hex' | 'text';

/** `undefined` if it is not whole bytes. */
export function bytesOf(typed: string, notation: Notation): Uint8Array | undefined {
  if (notation === 'text') {
    const escapes: Readonly<Record<string, string>> = { n: '\n', r: '\r', '\\': '\\' };
    return new TextEncoder().encode(
      typed.replace(/\\([nr\\])/g, (all, letter: string) => escapes[letter] ?? all),
    );
  }
  return fromTypedHex(typed);
}

/** `undefined` if the bytes are no text that a field can hold. */
export function spell(bytes: Uint8Array, notation: Notation): string | undefined {
  if (notation === 'hex') return toTypedHex(bytes);
  const text = new TextDecoder('utf-8', { ignoreBOM: true })
    .decode(bytes)
    .replace(/[\\\n\r]/g, (char) => JSON.stringify(char).slice(1, -1));
  return /[\p{Cc}\ufffd]/u.test(text) ? undefined : text;
}

export function toBase64(bytes: Uint8Array): string {
  return btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(''));
}

export function fromBase64(text: string): Uint8Array {
  return Uint8Array.from(atob(text), (char) => char.charCodeAt(0));
}
