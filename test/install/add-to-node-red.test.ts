import { execFileSync } from 'node:child_process';
import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { startNodeRed } from '../support/node-red';
import { scratchFolder } from '../support/scratch';
import { expectEveryNodeLoaded, pack, run } from './installing';

it('installs with the one command of Getting started', async () => {
  // A copy that is built already: a build here would pull dist/ from under the other tests.
  const folder = scratchFolder();
  const clone = join(folder, 'package');
  execFileSync('tar', ['-xzf', (await pack()).path], { cwd: folder });
  cpSync('scripts/add-to-node-red.mjs', join(clone, 'scripts/add-to-node-red.mjs'));
  const add = (userDir: string) =>
    run(clone, 'npm', 'run', '--ignore-scripts', 'add-to-node-red', '--', userDir);
  await expect(add(scratchFolder())).rejects.toThrow('Start it once');

  const nodeRed = await startNodeRed({ flow: [], pack: null });
  await nodeRed.stop();
  expect(await add(nodeRed.userDir)).toContain('Restart Node-RED');
  await nodeRed.start();
  await expectEveryNodeLoaded(nodeRed);
});
