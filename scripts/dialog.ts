import { readFileSync } from 'node:fs';
import { join } from 'node:path';

/** A node's dialog, in which a line `<!-- include <path> -->` stands for rows that several dialogs share. */
export function readDialog(folder: string): string {
  const html = readFileSync(join(folder, 'editor.html'), 'utf8');
  return html.replace(/<!-- include (\S+) -->\r?\n/g, (_line, path: string) => readFileSync(path, 'utf8'));
}
