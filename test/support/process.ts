import { spawn, type SpawnOptions } from 'node:child_process';
import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';

/** Waits until `probe` gives something truthy, and returns it. Unlike `expect.poll`, it works outside a test. */
export async function until<T>(
  probe: () => T | Promise<T>,
  what: string | (() => string),
  timeoutMs = 60_000,
) {
  const deadline = performance.now() + timeoutMs;
  for (;;) {
    const value = await probe();
    if (value) return value as NonNullable<T>;
    if (performance.now() > deadline) {
      throw new Error(`Timed out waiting for ${typeof what === 'string' ? what : what()}`);
    }
    await sleep(20);
  }
}

/** Starts a program and keeps what it prints. */
export function launch(command: string, args: string[], options: SpawnOptions = {}) {
  const child = spawn(command, args, { stdio: ['ignore', 'pipe', 'pipe'], ...options });
  let output = '';
  let ended = false;
  for (const stream of [child.stdout, child.stderr]) stream?.on('data', (text) => (output += text));
  const exit = once(child, 'exit')
    .catch((error) => (output += `${error}\n`))
    .finally(() => (ended = true));
  return {
    pid: child.pid!,
    exit,
    output: () => output,
    running: () => !ended,
    async printed(pattern: RegExp) {
      await until(
        () => ended || pattern.test(output),
        () => `${pattern} from ${command}:\n${output}`,
      );
      if (!pattern.test(output)) throw new Error(`${command} ended before it printed ${pattern}:\n${output}`);
    },
    async stop(signal: NodeJS.Signals = 'SIGTERM') {
      child.kill(signal);
      const insist = setTimeout(() => child.kill('SIGKILL'), 20_000);
      await exit;
      clearTimeout(insist);
    },
  };
}
