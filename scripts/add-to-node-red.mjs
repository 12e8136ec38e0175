// `npm run add-to-node-red`: installs the built pack into a Node-RED user directory, as an upload in the palette does.
import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, readFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { join, resolve } from 'node:path';

function npm(...args) {
  const { status } = spawnSync(process.execPath, [process.env.npm_execpath, ...args], { stdio: 'inherit' });
  if (status !== 0) process.exit(status ?? 1);
}

const userDir = resolve(process.env.INIT_CWD ?? '.', process.argv[2] ?? join(homedir(), '.node-red'));
if (!existsSync(join(userDir, 'package.json'))) {
  console.error(
    `Node-RED has not used ${userDir}. Start it once, or name its folder: npm run add-to-node-red -- <folder>`,
  );
  process.exit(1);
}

// The file stays, since npm looks for it again whenever another node is installed.
const kept = join(userDir, 'nodes');
const { name, version } = JSON.parse(readFileSync('package.json', 'utf8'));
mkdirSync(kept, { recursive: true });
npm('pack', '--ignore-scripts', '--silent', '--pack-destination', kept);
const file = join(kept, `${name.replace('@', '').replace('/', '-')}-${version}.tgz`);
npm('install', '--prefix', userDir, '--omit=dev', '--engine-strict', '--no-audit', '--no-fund', file);
console.log('\nInstalled. Restart Node-RED, open its editor, and click "Set up this gateway".');
