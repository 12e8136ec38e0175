// The parts of the manual that follow from the code. A page marks each with these two lines:
//   <!-- generated: NAME -->
//   <!-- end generated -->
import { readFileSync } from 'node:fs';

export interface Region {
  readonly page: string;
  readonly name: string;
  readonly markdown: () => string;
}

const END = '<!-- end generated -->';

/** The text of the region's page, with the region up to date. */
export function regenerated({ page, name, markdown }: Region): string {
  const text = readFileSync(page, 'utf8');
  const opening = `<!-- generated: ${name} -->`;
  const start = text.indexOf(opening);
  const end = text.indexOf(END, start);
  if (start < 0 || end < 0) throw new Error(`${page} needs the lines ${opening} and ${END}.`);
  return `${text.slice(0, start)}${opening}\n\n${markdown()}\n\n${text.slice(end)}`;
}
