// Runs in the guest: vitest, on in-guest.ts as the host has bundled it.
import { spawnSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { record } from '../../support/kernel/job';

writeFileSync('/etc/hosts', '127.0.0.1 localhost\n');
const config = ['--config', '.cache/guest/vitest.config.mjs', '--configLoader', 'native'];
spawnSync(process.execPath, ['node_modules/vitest/vitest.mjs', 'run', ...config], {
  stdio: 'inherit',
  env: { ...process.env, CI: '1', NO_COLOR: '1' },
});
const [{ assertionResults, message }] = JSON.parse(readFileSync('/tmp/report.json', 'utf8')).testResults;
record('results', { tests: assertionResults, message });
