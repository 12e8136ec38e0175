import { join } from 'node:path';
import type { Cause } from '../ble/radio/noble/messages';
import type { Examination } from './examination';

export interface Failure {
  readonly cause: Cause;
  readonly detail: string;
}

/** Has probe.ts try something, and tells why it failed if it did. */
export async function probe({ run }: Examination, ...args: string[]): Promise<Failure | undefined> {
  const { ok, output } = await run(process.execPath, [join(__dirname, 'probe.js'), ...args]);
  if (!ok) return { cause: 'crashed', detail: 'it crashed or hung' };
  const answer = /\{"cause".*\}$/.exec(output)?.[0];
  return answer === undefined ? undefined : (JSON.parse(answer) as Failure);
}
