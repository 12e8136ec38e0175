import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { parseArgs } from 'node:util';

export interface DemoOptions {
  readonly port: number;
  /** Each radio has its own, so that simulated devices never stand in a list of real ones. */
  readonly userDir: string;
  readonly radio: Readonly<Record<string, unknown>>;
  readonly capture?: string;
}

function parsePort(text: string): number {
  const port = Number(text);
  if (Number.isInteger(port) && port >= 1 && port <= 65535) return port;
  throw new Error(`PORT is "${text}". Set it to a number from 1 to 65535.`);
}

export function parseOptions(args: string[], env: NodeJS.ProcessEnv): DemoOptions {
  const { radio } = parseArgs({ args, options: { radio: { type: 'string', default: 'simulated' } } }).values;
  const port = parsePort(env.PORT?.length ? env.PORT : '1880');
  const folder = (name: string): string => resolve(env.DEMO_DIR ?? '.demo', name);

  if (radio === 'simulated' || radio === 'auto')
    return { port, userDir: folder(radio), radio: { source: radio } };
  if (/^hci\d+$/.test(radio)) {
    return { port, userDir: folder(radio), radio: { source: 'hci', adapter: Number(radio.slice(3)) } };
  }
  // npm runs scripts in the project's root, and keeps the folder that the user typed in as INIT_CWD.
  const capture = resolve(env.INIT_CWD ?? '.', radio);
  if (!existsSync(capture)) {
    throw new Error(
      `There is no file ${capture}. Give --radio auto, an adapter such as hci0, or a capture file.`,
    );
  }
  const replay = { source: 'replay', file: '${DEMO_CAPTURE}', speed: 1, loop: true };
  return { port, userDir: folder('capture'), radio: replay, capture };
}
