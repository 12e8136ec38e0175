// First looks at outside data. Free of Node.js, as dialogs import it.

export type Fields = Readonly<Record<string, unknown>>;

/** An object of named values, which a list or a Buffer is not. */
export function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value) && !ArrayBuffer.isView(value);
}

/** Left out, or left empty in a dialog. */
export function isBlank(value: unknown): boolean {
  return (value ?? '') === '';
}

export function withoutBlanks(given: object): Record<string, unknown> {
  return Object.fromEntries(Object.entries(given).filter(([, value]) => !isBlank(value)));
}

/** Lets a number arrive as text. Anything else stays as it is, for its check to refuse. */
export function toNumber(value: unknown): unknown {
  return typeof value === 'string' && value.trim() !== '' ? Number(value) : value;
}
