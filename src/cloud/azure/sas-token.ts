import { createHmac } from 'node:crypto';
import type { Clock } from '../../base/clock';

const TOKEN_SECONDS = 3600;

/** As the official client encodes, since the signature covers these very characters. */
function encode(text: string): string {
  return encodeURIComponent(text).replace(/[!'()*]/g, (mark) => `%${mark.charCodeAt(0).toString(16)}`);
}

function sign(scope: string, key: Buffer, expiry: number, policy?: string): string {
  const signature = createHmac('sha256', key).update(`${scope}\n${expiry}`).digest('base64');
  const policyField = policy ? `&skn=${encode(policy)}` : '';
  return `SharedAccessSignature sr=${scope}&sig=${encode(signature)}${policyField}&se=${expiry}`;
}

/** In epoch seconds, for a token made now. */
export function tokenExpiry(clock: Clock): number {
  return Math.floor(clock.now() / 1000) + TOKEN_SECONDS;
}

export function sasToken(resource: string, key: Buffer, expiry: number, policy?: string): string {
  return sign(encode(resource), key, expiry, policy);
}

/** The official client does not encode this resource. */
export function provisioningToken(resource: string, key: Buffer, expiry: number): string {
  return sign(resource, key, expiry, 'registration');
}
