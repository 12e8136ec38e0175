// `npm run bench [-- name...]`: runs each *.bench.ts in a process of its own, one after another.
import { spawnSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { cpus } from 'node:os';
import { join } from 'node:path';

const known = readdirSync(__dirname).flatMap((file) => /^(.+)\.bench\.ts$/.exec(file)?.[1] ?? []);
const chosen = process.argv.length > 2 ? process.argv.slice(2) : known;

console.log(`Node.js ${process.version}, ${cpus().length} x ${cpus()[0]?.model}`);
for (const name of chosen) {
  console.log(`\n# ${name}`);
  if (!known.includes(name))
    throw new Error(`There is no benchmark ${name}. Choose from ${known.join(', ')}.`);
  const args = ['--expose-gc', '--import', 'tsx', join(__dirname, `${name}.bench.ts`)];
  if (spawnSync(process.execPath, args, { stdio: 'inherit', timeout: 900_000 }).status !== 0)
    process.exitCode = 1;
}
