// Installs and builds what a fresh or updated clone lacks. Plain JavaScript: it runs before any package exists.
import { spawnSync } from 'node:child_process';
import { rmSync, statSync } from 'node:fs';

function npm(command) {
  const { status } = spawnSync(`npm ${command}`, { stdio: 'inherit', shell: true });
  if (status !== 0) process.exit(status ?? 1);
}

const changedAt = (file) => statSync(file, { throwIfNoEntry: false })?.mtimeMs ?? 0;

const INSTALLED = 'node_modules/.package-lock.json';
// Only the tests need compiled packages, so a build alone needs no compiler.
const isBuildOnly = process.argv.includes('--build-only');

if (changedAt(INSTALLED) < changedAt('package-lock.json')) {
  npm(`ci --include=dev${isBuildOnly ? ' --ignore-scripts' : ''}`);
  // A later `npm test` must install in full.
  if (isBuildOnly) rmSync(INSTALLED);
}
npm('run --silent build');
