// `npm start`: Node-RED with the first example, and a broker that prints what it gets.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:net';
import { createInterface } from 'node:readline';
import { messageOf } from '../src/base/errors';
import { startBroker } from './demo/broker';
import { parseOptions } from './demo/options';
import { prepareUserDir } from './demo/user-dir';

async function requireFreePort(port: number): Promise<void> {
  const server = createServer().listen(port, '127.0.0.1');
  await once(server, 'listening').catch((error: unknown) => {
    throw new Error(`Cannot use port ${port} (${messageOf(error)}). Choose another: PORT=1881 npm start`);
  });
  await once(server.close(), 'close');
}

async function main(): Promise<number> {
  const options = parseOptions(process.argv.slice(2), process.env);
  await requireFreePort(options.port);
  prepareUserDir(options);
  const brokerUrl = await startBroker();

  const args = ['node_modules/node-red/red.js', '--userDir', options.userDir, '--port', String(options.port)];
  const nodeRed = spawn(process.execPath, args, {
    env: { ...process.env, DEMO_BROKER_URL: brokerUrl, DEMO_CAPTURE: options.capture },
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  // The broker stays up until Node-RED has closed its flows.
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP'] as const)
    process.on(signal, () => nodeRed.kill(signal));

  // npm passes a signal only to its shell, which ends without passing it on.
  const parent = process.ppid;
  setInterval(() => {
    if (process.ppid !== parent && !nodeRed.killed) nodeRed.kill();
  }, 500);

  let announced = false;
  createInterface(nodeRed.stdout).on('line', (line) => {
    console.log(line);
    if (announced || !line.includes('Started flows')) return;
    announced = true;
    console.log(
      `\n  Open http://127.0.0.1:${options.port}/ and click Approve in the Devices sidebar.\n` +
        `  What reaches the broker (${brokerUrl}) is printed here. Ctrl-C stops both.\n`,
    );
  });
  const [code] = (await once(nodeRed, 'close')) as [number | null];
  return code ?? 1;
}

main().then(
  (code) => process.exit(code),
  (error: unknown) => {
    console.error(messageOf(error));
    process.exit(1);
  },
);
