const ESCAPES: Readonly<Record<string, number>> = { n: 10, r: 13, t: 9, 0: 0, '\\': 92 };

/** A text field cannot hold a line break, so `\n`, `\r`, `\t`, `\0`, `\\` and `\x03` stand for their bytes. */
export function unescapeBytes(text: string): Buffer {
  const parts = text.split(/\\(x[0-9a-fA-F]{2}|[nrt0\\])/);
  return Buffer.concat(
    parts.map((part, index) =>
      index % 2 ? Buffer.of(ESCAPES[part] ?? parseInt(part.slice(1), 16)) : Buffer.from(part),
    ),
  );
}
