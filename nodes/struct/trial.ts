import { z } from 'zod';
import { formatHex } from '../../src/codec/hex';
import type { TrialLine } from '../../src/codec/trial';
import { parseSettings } from '../shared/settings';
import { EdgeError } from '../../src/base/errors';
import { codecFor, settings } from './settings';

const trialSettings = settings.extend({ message: z.string().default('{}') });

function parseMessage(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    throw new EdgeError('INVALID_SETTING', 'The test message is not JSON. Write it like {"sizes": [4, 1]}.');
  }
}

function show(value: unknown): string {
  if (Buffer.isBuffer(value)) return `<${formatHex(value)}>`;
  if (Array.isArray(value)) return `[${value.map(show).join(', ')}]`;
  if (typeof value === 'string') return JSON.stringify(value);
  if (typeof value !== 'object' || value === null) return String(value);
  return `{${Object.entries(value)
    .map(([name, inner]) => `${name}: ${show(inner)}`)
    .join(', ')}}`;
}

/** Decodes whatever the action, as one schema serves both ways. `message` stands in for `msg`. */
export async function tryStruct(raw: object, bytes: Buffer): Promise<TrialLine[]> {
  const { message, ...rest } = parseSettings(trialSettings, raw);
  const fields = (await codecFor(rest)).decode(bytes, parseMessage(message));
  const lines = Object.entries(fields).map(([label, value]) => ({ label, text: show(value) }));
  return lines.length > 0 ? lines : [{ label: 'No fields', text: 'These bytes hold no value.' }];
}
