import { readdirSync } from 'node:fs';
import { basename } from 'node:path';
import { expect, it } from 'vitest';
import { name as pack } from '../../package.json';
import { openEditor, screenshot } from '../support/browser';
import { onTab, startNodeRed } from '../support/node-red';

it("imports every example from Node-RED's library with no unknown or invalid node", async () => {
  const nodeRed = await startNodeRed({ flow: onTab([]) });
  const { page, errors } = await openEditor(nodeRed.url);

  for (const name of readdirSync('examples').map((file) => basename(file, '.json'))) {
    const { body } = await nodeRed.request('GET', `library/examples/flows/${pack}/${name}`);
    const faulty = await page.evaluate((flow) => {
      const { view, nodes, editor, workspaces } = (globalThis as any).RED;
      view.importNodes(flow, { addFlow: true, touchImport: true });
      view.select(null);
      const tab = flow.find(({ type }) => type === 'tab');
      if (tab) workspaces.show(tab.id);
      return flow
        .filter(({ type }) => type !== 'tab' && type !== 'group')
        .map(({ id }) => nodes.node(id))
        .filter((node) => node.type === 'unknown' || !editor.validateNode(node))
        .map(({ id }) => id);
    }, body);
    expect(faulty, name).toEqual([]);
    await screenshot(page, `example-${name}`);
  }
  expect(errors).toEqual([]);
});
