import { createHmac, timingSafeEqual } from 'node:crypto';
import type { z } from 'zod';
import { EdgeError } from '../../base/errors';
import { quote, singleLine } from '../../base/text';
import { isObject } from '../sighting';
import { canonical } from './decisions';

export const MAX_MESSAGE_BYTES = 256 * 1024;
const MAX_DEPTH = 64;

export function malformed(topic: string, fault: string): EdgeError {
  const message = `The site message ${quote(topic, 160)} was skipped: ${singleLine(fault)}. Correct its sender, or clear it.`;
  return new EdgeError('SYNC_MALFORMED', message, 'malformed site message');
}

function isShallow(value: unknown, depth = MAX_DEPTH): boolean {
  if (typeof value !== 'object' || value === null) return true;
  return depth > 0 && Object.values(value).every((member) => isShallow(member, depth - 1));
}

/** Writes and reads a site's messages, signed if it has a secret. A signature holds for one topic only. */
export class Seal {
  constructor(private readonly secret: string | undefined) {}

  write(topic: string, message: object): string {
    return canonical({ ...message, signature: this.sign(topic, message) });
  }

  /** Throws an `EdgeError` for a message that is malformed, unsigned or altered. */
  read<T>(topic: string, body: Buffer, shape: z.ZodType<T>): T {
    if (body.length > MAX_MESSAGE_BYTES)
      throw malformed(topic, `it has more than ${MAX_MESSAGE_BYTES} bytes`);
    let json: unknown;
    try {
      json = JSON.parse(body.toString());
    } catch {
      throw malformed(topic, 'it is not JSON');
    }
    return this.check(topic, json, shape);
  }

  /** Like `read`, for a message that has been parsed already. */
  check<T>(topic: string, json: unknown, shape: z.ZodType<T>): T {
    if (!isObject(json)) throw malformed(topic, 'it is not a JSON object');
    if (!isShallow(json)) throw malformed(topic, 'it is nested too deeply');
    const { signature, ...message } = json;
    const wanted = this.sign(topic, message);
    if (wanted !== undefined && !matches(signature, wanted)) {
      const fault = signature === undefined ? 'is not signed' : 'was altered, or signed with another secret';
      const text = `The site message ${quote(topic, 160)} ${fault}, and was ignored. Give every gateway and script the same site secret.`;
      throw new EdgeError('SYNC_UNSIGNED', text, 'unsigned site message');
    }
    const parsed = shape.safeParse(message);
    if (parsed.success) return parsed.data;
    const [issue] = parsed.error.issues;
    throw malformed(topic, `${issue?.path.join('.') ?? ''} ${issue?.message ?? ''}`.trim().slice(0, 200));
  }

  private sign(topic: string, message: object): string | undefined {
    if (this.secret === undefined) return undefined;
    return createHmac('sha256', this.secret)
      .update(`${topic}\n${canonical(message)}`)
      .digest('hex');
  }
}

function matches(given: unknown, wanted: string): boolean {
  if (typeof given !== 'string' || !/^[0-9a-f]{64}$/i.test(given)) return false;
  return timingSafeEqual(Buffer.from(given, 'hex'), Buffer.from(wanted, 'hex'));
}
