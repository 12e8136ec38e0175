import { createHmac } from 'node:crypto';

/** As the official client encodes, since the signature covers these very characters. */
function encode(text: string): string {
  return encodeURIComponent(text).replace(/[!'()*]/g, (mark) => `%${mark.charCodeAt(0).toString(16)}`);
}

/** `expiry` is in epoch seconds. */
export function sasToken(resource: string, key: Buffer, expiry: number, policy?: string): string {
  const scope = encode(resource);
  const signature = createHmac('sha256', key).update(`${scope}\n${expiry}`).digest('base64');
  const policyField = policy ? `&skn=${encode(policy)}` : '';
  return `SharedAccessSignature sr=${scope}&sig=${encode(signature)}${policyField}&se=${expiry}`;
}
