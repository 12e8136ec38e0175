import { randomBytes } from 'node:crypto';
import { existsSync, mkdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { DemoOptions } from './options';

function demoFlow({ radio }: DemoOptions): object[] {
  const example = JSON.parse(readFileSync('examples/discovery.json', 'utf8')) as { type: string }[];
  return example.map((node) => {
    if (node.type === 'edge-radio') return { ...node, ...radio };
    return node.type === 'edge-uplink' ? { ...node, url: '${DEMO_BROKER_URL}' } : node;
  });
}

/** Links the pack into a Node-RED user directory. What the user changed there in an earlier run stays. */
export function prepareUserDir(options: DemoOptions): void {
  const scope = join(options.userDir, 'node_modules', '@edge-discovery');
  const link = join(scope, 'node-red-gateway');
  mkdirSync(scope, { recursive: true });
  rmSync(link, { force: true });
  symlinkSync(process.cwd(), link, 'junction');

  const writeOnce = (name: string, text: string): void => {
    const file = join(options.userDir, name);
    if (!existsSync(file)) writeFileSync(file, text, { mode: 0o600 });
  };
  const settings = {
    uiHost: '127.0.0.1',
    flowFile: 'flows.json',
    credentialSecret: randomBytes(32).toString('hex'),
    telemetry: { enabled: false, updateNotification: false },
    editorTheme: { tours: false },
  };
  writeOnce('settings.js', `module.exports = ${JSON.stringify(settings, null, 2)};\n`);
  writeOnce('flows.json', JSON.stringify(demoFlow(options), null, 2));
}
