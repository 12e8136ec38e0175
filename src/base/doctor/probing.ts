// Native code that is broken can take its process with it, so the doctor tries it in a process of its own.
import { messageOf } from '../errors';
import type { Examination } from './examination';

export interface Failure<Cause extends string = never> {
  readonly cause: Cause | 'crashed';
  readonly detail: string;
}

/** Runs a script that ends with `finishProbe`, and tells why it failed if it did. */
export async function runProbe<Cause extends string = never>(
  { run }: Examination,
  script: string,
  ...args: string[]
): Promise<Failure<Cause> | undefined> {
  const { ok, output } = await run(process.execPath, [script, ...args]);
  if (!ok) return { cause: 'crashed', detail: 'it crashed or hung' };
  const answer = /\{"cause".*\}$/.exec(output)?.[0];
  return answer === undefined ? undefined : (JSON.parse(answer) as Failure<Cause>);
}

/** Ends a probe's process. It prints nothing if all is well, and otherwise what is wrong, as JSON. */
export function finishProbe(error?: unknown, cause = 'crashed'): void {
  const detail = messageOf(error).split('\n')[0];
  process.stdout.write(error === undefined ? '' : JSON.stringify({ cause, detail }), () => process.exit());
}
