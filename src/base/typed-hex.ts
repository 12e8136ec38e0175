// Hex in a dialog's field. Free of Node.js, unlike src/codec/hex.ts, which also reads pasted dumps.

/** `undefined` unless each group is whole bytes: `1 f` is more likely a slip than the byte `1f`. */
export function fromTypedHex(text: string): Uint8Array | undefined {
  const groups = text.split(/[\s,:-]+|0x/i);
  if (!groups.every((group) => /^([0-9a-f]{2})*$/i.test(group))) return undefined;
  return Uint8Array.from(groups.join('').match(/../g) ?? [], (pair) => parseInt(pair, 16));
}

export function toTypedHex(bytes: Iterable<number>): string {
  return Array.from(bytes, (byte) => byte.toString(16).padStart(2, '0')).join(' ');
}
