const BLUETOOTH_BASE = '00001000800000805f9b34fb';

/**
 * A UUID in any accepted spelling as lower-case hex without dashes, in its shortest form (4, 8 or 32 digits),
 * or `undefined` if the text is not one. Every UUID inside the pack and in its messages has this form.
 */
export function parseUuid(text: string): string | undefined {
  let hex = text.trim().toLowerCase().replace(/^0x/, '').replaceAll('-', '');
  if (!/^([0-9a-f]{4}|[0-9a-f]{8}|[0-9a-f]{32})$/.test(hex)) return undefined;
  if (hex.endsWith(BLUETOOTH_BASE)) hex = hex.slice(0, 8);
  return hex.length === 8 && hex.startsWith('0000') ? hex.slice(4) : hex;
}

/** A maker's id of up to four hex digits, or `undefined` if the text is not one. */
export function parseCompanyId(text: string): number | undefined {
  return /^(0x)?[0-9a-f]{1,4}$/i.test(text.trim()) ? parseInt(text, 16) : undefined;
}
