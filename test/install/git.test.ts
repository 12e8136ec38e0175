import { it } from 'vitest';
import { startNodeRed } from '../support/node-red';
import { expectEveryNodeLoaded, expectMainJob, install, npmEnvironment, repository } from './installing';

it('installs from a git URL, building itself on the way', async () => {
  const [url, nodeRed] = await Promise.all([
    repository(),
    startNodeRed({ flow: [], pack: null, env: npmEnvironment }),
  ]);
  await install(nodeRed, { url });
  await expectEveryNodeLoaded(nodeRed);
  await expectMainJob(nodeRed, 'socket');
});
