import { mkdirSync, renameSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { buildSync } from 'esbuild';

const ROOT = resolve(__dirname, '../../..');

/** Builds a script of the checkout into one file for a child process, which starts faster than through tsx. */
export function bundle(entry: string) {
  const folder = join(ROOT, '.cache', 'bundles');
  const script = join(folder, `${entry.replaceAll('/', '-')}.cjs`);
  const draft = `${script}.${process.pid}`;
  mkdirSync(folder, { recursive: true });
  buildSync({
    entryPoints: [join(ROOT, entry)],
    outfile: draft,
    bundle: true,
    packages: 'external',
    platform: 'node',
    supported: { 'dynamic-import': false },
  });
  renameSync(draft, script);
  return script;
}
