/** `undefined`, which JSON never gives, for text that is not JSON. The parser's own error could quote a secret. */
export function fromJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

/** `undefined` for a value that JSON cannot hold, such as a circular one or a BigInt. */
export function toJson(value: unknown): string | undefined {
  try {
    return JSON.stringify(value);
  } catch {
    return undefined;
  }
}

/** Whether it nests at most `depth` levels. What nests without bound would overflow the stack when it is copied. */
export function isShallow(value: unknown, depth: number): boolean {
  if (typeof value !== 'object' || value === null) return true;
  return depth > 0 && Object.values(value).every((member) => isShallow(member, depth - 1));
}
