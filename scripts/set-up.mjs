// Installs and builds what a fresh or updated clone lacks. Plain JavaScript: it runs before any package exists.
import { spawnSync } from 'node:child_process';
import { statSync } from 'node:fs';

function npm(command) {
  const { status } = spawnSync(`npm ${command}`, { stdio: 'inherit', shell: true });
  if (status !== 0) process.exit(status ?? 1);
}

const changedAt = (file) => statSync(file, { throwIfNoEntry: false })?.mtimeMs ?? 0;

if (changedAt('node_modules/.package-lock.json') < changedAt('package-lock.json')) npm('ci --include=dev');
npm('run --silent build');
