import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll } from 'vitest';
import { type NodeRed, prepareNodeRed } from '../support/node-red';
import { listFlow, listOf } from './device-list';

/** Starts one Node-RED for the tests of a file. The result deploys an empty device list in it. */
export function shareNodeRed() {
  let nodeRed: NodeRed | undefined;
  let stores = 0;
  beforeAll(async () => {
    nodeRed = await prepareNodeRed(mkdtempSync(join(tmpdir(), 'edge-test-')), { flow: [] });
    await nodeRed.start();
  });
  afterAll(async () => {
    await nodeRed?.stop();
    if (nodeRed) rmSync(nodeRed.userDir, { recursive: true, force: true, maxRetries: 5 });
  });
  return async () => {
    const store = `test-${++stores}`;
    await nodeRed!.deploy(listFlow().map((node) => (node.id === 'list' ? { ...node, store } : node)));
    return listOf(nodeRed!);
  };
}
