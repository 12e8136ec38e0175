// What Node-RED's flow library and its guidelines ask of each node, as the editor sees it.
import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { openEmptyEditor, TYPES } from '../editor';

/** Runs in the page. */
async function describeType(type: string) {
  const { RED, $, Image } = globalThis as any;
  const definition = RED.nodes.getType(type);
  const node = { type, _def: definition };
  const labelsOf = (count = 0, labels) =>
    Array.from({ length: count }, (_, port) =>
      typeof labels === 'function' ? labels.call(node, port) : [labels].flat()[port],
    );
  const icon = Object.assign(new Image(), { src: RED.utils.getNodeIcon(definition, node) });
  await icon.decode();
  const help = $('<div>').html(RED.nodes.getNodeHelp(type));
  const texts = (found) => found.toArray().map((element) => element.textContent.trim());
  return {
    isConfig: definition.category === 'config',
    inputs: labelsOf(definition.inputs, definition.inputLabels),
    outputs: labelsOf(definition.outputs, definition.outputLabels),
    icon: { url: icon.src, shape: icon.naturalWidth / icon.naturalHeight },
    settings: Object.keys({ ...definition.defaults, ...definition.credentials }),
    summary: help.children().first().filter('p').text(),
    sections: texts(help.find('h3')),
    terms: help.find('dl.message-properties dt').length,
    tooWide: texts(help.find('table, :not(pre) > code')).filter((text) => text.length > 34),
    numberedOutputs: help.find('ol.node-ports > li').length,
    explained: texts(help.find('h3:contains(Settings)').nextUntil('h3').find('.property-type')),
    prose: help.find('code').text('code').end().text(),
  };
}

it('gives every node an icon, labelled ports, and help in the standard sections', async () => {
  const { page, errors } = await openEmptyEditor();
  for (const type of TYPES) {
    const node = await page.evaluate(describeType, type);
    const check = (value: unknown) => expect.soft(value, type);
    if (!node.isConfig)
      check(node.icon).toEqual({ url: expect.stringContaining(`/${type}.svg`), shape: 2 / 3 });
    for (const label of [...node.inputs, ...node.outputs]) check(label).toMatch(/\w/);

    // The palette shows the first paragraph as the node's tooltip.
    check(node.summary).toMatch(/^[A-Z].{20,140}\.$/s);
    check(node.sections).toEqual([
      ...(node.inputs.length > 0 ? ['Inputs'] : []),
      ...(node.outputs.length > 0 ? ['Outputs'] : []),
      'Settings',
      'Details',
    ]);
    check(node.numberedOutputs).toBe(node.outputs.length > 1 ? node.outputs.length : 0);
    check(['name', ...node.explained.join(', ').split(', ')].sort()).toEqual(node.settings.sort());

    // A second colon in a line of properties breaks the list, and markup that is not understood shows as text.
    const source = readFileSync(`nodes/${type.replace('edge-', '')}/help.md`, 'utf8');
    check(node.terms).toBe(source.match(/^ *: /gm)?.length);
    check(node.prose.match(/.*([*`\\]|\b_|^ *[:|#]).*/gm)).toBeNull();
    // The sidebar is too narrow for a table, and does not wrap inline code.
    check(node.tooWide).toEqual([]);
  }
  expect(errors).toEqual([]);
});
