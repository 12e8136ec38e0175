// Puts a small entry in front of each compiled node, so that Node-RED loads only the types that are used.
import { EventEmitter } from 'node:events';
import { rename, writeFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { join, resolve } from 'node:path';
import type { NodeAPI } from 'node-red';
import type { NodeModule } from '../nodes/shared/define';
import type { Outline } from '../nodes/shared/on-demand';

/** Sets the type up on a stand-in for Node-RED, which notes where routes are added. */
function outlineOf({ type, credentials, constructorFor }: NodeModule): Outline {
  const routes = new Set<string>();
  const note = (path: string): void => {
    const first = /^\/[\w-]+(?=\/|$)/.exec(path)?.[0];
    if (first === undefined) throw new Error(`The route ${path} of ${type} must begin with a fixed part.`);
    routes.add(first);
  };
  const standIn = {
    httpAdmin: { locals: {}, use: note, get: note, put: note, post: note, delete: note },
    auth: { needsPermission: () => undefined },
    events: new EventEmitter(),
    settings: {},
  };
  constructorFor(standIn as unknown as NodeAPI);
  return { type, credentials, routes: [...routes] };
}

/** The compiled `node.js` in `folder` becomes `wiring.js`, and the entry takes its name. */
export async function addEntry(folder: string): Promise<void> {
  const [entry, wiring] = [join(folder, 'node.js'), resolve(folder, 'wiring.js')];
  await rename(entry, wiring);
  const { default: compiled } = createRequire(wiring)(wiring) as { default: NodeModule };
  await writeFile(
    entry,
    `const { onDemand } = require('../shared/on-demand');\n` +
      `module.exports = onDemand(${JSON.stringify(outlineOf(compiled))}, () => require('./wiring').default);\n`,
  );
}
