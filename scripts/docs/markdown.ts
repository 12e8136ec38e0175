/** Its columns are not padded, so that a new row changes one line. */
export function table(headings: readonly string[], rows: readonly (readonly string[])[]): string {
  const line = (cells: readonly string[]): string =>
    `| ${cells.map((cell) => cell.replaceAll('|', '\\|')).join(' | ')} |`;
  return ['<!-- prettier-ignore -->', ...[headings, headings.map(() => '---'), ...rows].map(line)].join('\n');
}
