import { createHmac, createSecretKey, timingSafeEqual, type KeyObject } from 'node:crypto';
import type { z } from 'zod';
import { EdgeError } from '../../../base/errors';
import { fromJson, isShallow } from '../../../base/json';
import { quote, singleLine } from '../../../base/text';
import { isObject } from '../../../base/values';
import { canonical } from './decisions';

const MAX_MESSAGE_BYTES = 256 * 1024;
const MAX_DEPTH = 64;
const SIGNATURE_LAST = /^,"signature":"([0-9a-f]{64})"\}$/;
const SIGNATURE_LAST_LENGTH = 80;

export function malformed(topic: string, fault: string): EdgeError {
  const message = `The site message ${quote(topic, 160)} was skipped: ${singleLine(fault)}. Correct its sender, or clear it.`;
  return new EdgeError('SYNC_MALFORMED', message, 'malformed site message');
}

/** Writes and reads a site's messages, signed if it has a secret. A signature holds for one topic only. */
export class MessageSigner {
  private readonly key: KeyObject | undefined;

  constructor(secret: string | undefined) {
    this.key = secret === undefined ? undefined : createSecretKey(secret, 'utf8');
  }

  write(topic: string, message: object): string {
    return canonical({ ...message, signature: this.key && sign(this.key, topic, canonical(message)) });
  }

  /** Throws an `EdgeError` for a message that is malformed, unsigned or altered. */
  read<T>(topic: string, body: Buffer, shape: z.ZodType<T>): T {
    if (body.length > MAX_MESSAGE_BYTES)
      throw malformed(topic, `it has more than ${MAX_MESSAGE_BYTES} bytes`);
    const text = body.toString();
    const json = fromJson(text);
    if (json === undefined) throw malformed(topic, 'it is not JSON');
    return this.check(topic, json, shape, this.isSignedAsSpelled(topic, text));
  }

  /** Like `read`, for a message that has been parsed already. */
  check<T>(topic: string, json: unknown, shape: z.ZodType<T>, isProven = false): T {
    if (!isObject(json)) throw malformed(topic, 'it is not a JSON object');
    if (!isShallow(json, MAX_DEPTH)) throw malformed(topic, 'it is nested too deeply');
    if (this.key && !isProven) {
      const { signature, ...message } = json;
      if (!matches(signature, sign(this.key, topic, canonical(message)))) {
        const fault =
          signature === undefined ? 'is not signed' : 'was altered, or signed with another secret';
        const text = `The site message ${quote(topic, 160)} ${fault}, and was ignored. Give every gateway and script the same site secret.`;
        throw new EdgeError('SYNC_UNSIGNED', text, 'unsigned site message');
      }
    }
    const parsed = shape.safeParse(json);
    if (parsed.success) return parsed.data;
    const [issue] = parsed.error.issues;
    throw malformed(topic, `${issue?.path.join('.') ?? ''} ${issue?.message ?? ''}`.trim().slice(0, 200));
  }

  /** A gateway's own messages are in the signed form already, so a catch-up need not spell them again. */
  private isSignedAsSpelled(topic: string, text: string): boolean {
    if (!this.key) return false;
    const signature = SIGNATURE_LAST.exec(text.slice(-SIGNATURE_LAST_LENGTH))?.[1];
    if (signature === undefined) return false;
    return matches(signature, sign(this.key, topic, `${text.slice(0, -SIGNATURE_LAST_LENGTH)}}`));
  }
}

function sign(key: KeyObject, topic: string, text: string): string {
  return createHmac('sha256', key).update(`${topic}\n${text}`).digest('hex');
}

function matches(given: unknown, wanted: string): boolean {
  if (typeof given !== 'string' || !/^[0-9a-f]{64}$/i.test(given)) return false;
  return timingSafeEqual(Buffer.from(given, 'hex'), Buffer.from(wanted, 'hex'));
}
