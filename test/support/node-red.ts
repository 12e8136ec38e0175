// A real Node-RED process with the built pack installed.
import { mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { onTestFinished } from 'vitest';
import { withoutOtherPacks } from './other-packs';
import { launch } from './process';
import { freePort, scratchFolder } from './scratch';

const ROOT = resolve(__dirname, '../..');

export interface NodeRedOptions {
  flow: object[];
  credentials?: object;
  /** Added to settings.js, such as `adminAuth`. */
  settings?: object;
  env?: Record<string, string>;
  /** Runs before the first start, to put files into the user directory. */
  prepare?: (userDir: string) => void;
  /** The folder of the pack, where it is not this checkout; `null` for none. */
  pack?: string | null;
  /** Another Node.js and Node-RED than this checkout's. */
  runtime?: { node: string; red: string };
}

/** Puts nodes on one tab. Config nodes, which have no wires, stay global. */
export function onTab(nodes: any[]) {
  const place = (node, index) => ({ z: 'tab', x: 160 + (index % 4) * 200, y: 60 + index * 40, ...node });
  return [
    { id: 'tab', type: 'tab', label: 'Test' },
    ...nodes.map((node, index) => (node.wires ? place(node, index) : node)),
  ];
}

/** Node-RED in `userDir`, not yet started. Outside a test, the caller stops it. */
export async function prepareNodeRed(userDir: string, options: NodeRedOptions) {
  const port = await freePort();
  const url = `http://127.0.0.1:${port}`;
  const settings = {
    uiHost: '127.0.0.1',
    uiPort: port,
    flowFile: 'flows.json',
    credentialSecret: false,
    telemetry: { enabled: false, updateNotification: false },
    editorTheme: { tours: false, palette: { catalogues: [] } },
    ...options.settings,
  };
  const scope = join(userDir, 'node_modules/@edge-discovery');
  if (options.pack !== null) {
    mkdirSync(scope, { recursive: true });
    symlinkSync(options.pack ?? ROOT, join(scope, 'node-red-gateway'));
  }
  writeFileSync(join(userDir, 'flows.json'), JSON.stringify(options.flow));
  writeFileSync(join(userDir, 'flows_cred.json'), JSON.stringify(options.credentials ?? {}));
  options.prepare?.(userDir);
  writeFileSync(
    join(userDir, 'settings.js'),
    `module.exports = ${JSON.stringify({ ...withoutOtherPacks(userDir), ...settings })};`,
  );

  let running: ReturnType<typeof launch> | undefined;

  async function request(method: string, path: string, body?: unknown, headers: Record<string, string> = {}) {
    const response = await fetch(`${url}/${path}`, {
      method,
      headers: { ...(body === undefined ? {} : { 'content-type': 'application/json' }), ...headers },
      body: body === undefined || Buffer.isBuffer(body) ? body : JSON.stringify(body),
      signal: AbortSignal.timeout(30_000),
    });
    const text = await response.text();
    const isJson = response.headers.get('content-type')?.includes('json');
    return { status: response.status, headers: response.headers, body: isJson ? JSON.parse(text) : text };
  }

  return {
    url,
    userDir,
    request,
    /** The current process: its `pid`, `output()` and `printed(pattern)`. */
    get process() {
      return running!;
    },
    async start() {
      const main = options.runtime?.red ?? join(ROOT, 'node_modules/node-red/red.js');
      running = launch(options.runtime?.node ?? process.execPath, [main, '--userDir', userDir], {
        env: { ...process.env, ...options.env },
      });
      await running.printed(/Started flows/);
      await running.printed(/Server now running/);
    },
    stop: async (signal?: NodeJS.Signals) => running?.stop(signal),
    /** Deploys, and waits until the new flows run. */
    async deploy(flow: object[] = options.flow, type: 'full' | 'nodes' | 'flows' = 'full') {
      const starts = running!.output().match(/Started (modified )?(flows|nodes)/g)!.length;
      const { status } = await request('POST', 'flows', flow, { 'Node-RED-Deployment-Type': type });
      if (status !== 204) throw new Error(`Deploy answered ${status}`);
      await running!.printed(new RegExp(`(Started (modified )?(flows|nodes)[^]*?){${starts + 1}}`));
    },
  };
}

/** Starts Node-RED for the running test, and prints its log if the test fails. */
export async function startNodeRed(options: NodeRedOptions) {
  const nodeRed = await prepareNodeRed(scratchFolder(), options);
  onTestFinished(async ({ task }) => {
    await nodeRed.stop();
    if (task.result?.state === 'fail') console.error(nodeRed.process?.output().slice(-6000));
  });
  await nodeRed.start();
  return nodeRed;
}

export type NodeRed = Awaited<ReturnType<typeof startNodeRed>>;
