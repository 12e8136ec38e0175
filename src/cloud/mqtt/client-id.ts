import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { hostname } from 'node:os';

function machineId(): string {
  try {
    return readFileSync('/etc/machine-id', 'utf8');
  } catch {
    return '';
  }
}

/**
 * The same at every start, yet different on two Pis that share a flow and the name "raspberrypi", which would
 * throw each other off the broker. Every broker must take 23 letters and digits.
 */
export function defaultClientId(outboxFolder: string): string {
  const hash = createHash('sha256').update(JSON.stringify([machineId(), hostname(), outboxFolder]));
  return `edge${hash.digest('hex').slice(0, 16)}`;
}
