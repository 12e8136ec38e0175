import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { frameFormatOptions } from './frame-formats';
import { radioSourceOptions, radioSourceRows } from './radio-sources';

const INCLUDE = /<!-- include (\S+)(.*?) -->\r?\n/g;
/** Parts that follow from the code. They are included by these names, in place of a path. */
const GENERATED = new Map([
  ['radio-source-options', radioSourceOptions],
  ['radio-source-rows', radioSourceRows],
  ['frame-formats', frameFormatOptions],
]);

/**
 * A node's dialog, in which a line `<!-- include <path> -->` stands for rows that several dialogs share.
 * Attributes after the path, such as `data-when="announces"`, go to the first element that is included.
 */
export function readDialog(folder: string): string {
  const html = readFileSync(join(folder, 'editor.html'), 'utf8');
  // Node-RED gives the fields of a configuration node another prefix.
  const prefix = html.includes('"node-config-input-') ? '"node-config-input-' : '"node-input-';
  return html.replace(INCLUDE, (_line, path: string, attributes: string) =>
    (GENERATED.get(path)?.() ?? readFileSync(path, 'utf8'))
      .replace('>', () => `${attributes}>`)
      .replaceAll('"node-input-', prefix),
  );
}
