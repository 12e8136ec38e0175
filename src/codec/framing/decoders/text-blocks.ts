// VE.Direct marks the start of each field, but not that of a block.

/** The fields with which devices begin their blocks. */
const FIRST_FIELDS = ['\r\nPID\t', '\r\nH1\t'];

/**
 * Where a block may begin in `bytes`, which end in a checksum and may start with the remains of another block. They are
 * few, because each one tried has a chance in 256 of passing by luck.
 */
export function blockStarts(bytes: Buffer): number[] {
  const text = bytes.toString('latin1');
  const opening = /^\r\n[^\r\t]*\t?/.exec(text)?.[0] ?? '';
  // No block has a label twice; and one that was cut within its first label is followed by that label.
  const cutLabel = text.startsWith(opening, opening.length) ? opening.length : 0;
  const earliest = opening.endsWith('\t') ? text.lastIndexOf(opening) : cutLabel;
  return [earliest, ...FIRST_FIELDS.map((field) => text.lastIndexOf(field)).filter((at) => at > earliest)];
}
