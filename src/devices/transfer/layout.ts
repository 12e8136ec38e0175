// Finds the table in a text file, whatever its separator and whatever stands above it.
import { unreadable } from './faults';

const DELIMITERS = [',', ';', '\t', '|'];
const HEADER_WITHIN_LINES = 50;
const MAX_COLUMNS = 256;

export type Column = 'id' | 'status' | 'alias' | 'tags' | 'key' | 'protocol';

/** The first name that a header has is the column. */
const HEADINGS: Readonly<Record<Column, readonly string[]>> = {
  id: ['id', 'deviceid', 'macaddress', 'mac', 'address', 'deviceaddress', 'bluetoothaddress', 'bleaddress'],
  status: ['status', 'approved', 'decision'],
  alias: ['alias', 'name', 'devicename', 'label'],
  tags: ['tags', 'tag'],
  key: ['key', 'bindkey'],
  protocol: ['protocol'],
};

export interface Layout {
  readonly delimiter: string;
  /** The line of the first row, counted from 0. */
  readonly start: number;
  readonly headings: readonly string[];
  readonly places: readonly (readonly [Column, number])[];
}

/** A line as one delimiter splits it. */
interface Split {
  readonly cells: readonly string[];
  /** The places of the cells that hold an address. */
  readonly addresses: readonly number[];
}

export const wordOf = (heading: string): string => heading.toLowerCase().replace(/[^\p{L}\d]/gu, '');

function split(line: string, delimiter: string, isAddress: (text: string) => boolean): Split {
  const cells = line
    .replace(/"[^"]*"/g, (quoted) => quoted.replaceAll(delimiter, ' '))
    .split(delimiter, MAX_COLUMNS)
    .map((cell) => cell.trim().replace(/^"(.*)"$/, '$1'));
  return { cells, addresses: cells.flatMap((cell, at) => (isAddress(cell) ? at : [])) };
}

/** `addresses` are the places at which the rows have one. */
function placesOf(headings: readonly string[], addresses: ReadonlySet<number>): Layout['places'] {
  const words = headings.map(wordOf);
  const headed = (column: Column): number[] =>
    HEADINGS[column].map((name) => words.indexOf(name)).filter((at) => at >= 0);
  const others = (Object.keys(HEADINGS) as Column[]).flatMap((column) => {
    const [at] = headed(column);
    return column === 'id' || at === undefined ? [] : [[column, at] as const];
  });
  // Beside a column of addresses, "ID" is the row's number. And that column has many names, such as "MAC-Adresse".
  const similar = [...addresses].find((at) => /mac|add?r/.test(words[at] ?? ''));
  const id = headed('id').find((at) => addresses.has(at)) ?? headed('id')[0] ?? similar;
  return id === undefined ? [] : [['id', id], ...others.filter(([, at]) => at !== id)];
}

function most<T>(items: readonly T[], size: (item: T) => number): T | undefined {
  return items.toSorted((a, b) => size(b) - size(a))[0];
}

export function findLayout(lines: readonly string[], isAddress: (text: string) => boolean): Layout {
  const tables = DELIMITERS.map((delimiter) => ({
    delimiter,
    rows: lines.slice(0, HEADER_WITHIN_LINES).map((line) => split(line, delimiter, isAddress)),
  }));
  const startsWithAddress = (line: number): boolean =>
    tables.some(({ rows }) => rows[line]?.addresses[0] === 0);
  const headers = tables.flatMap(({ delimiter, rows }) =>
    rows.flatMap(({ cells, addresses }, line) => {
      const below = new Set(rows.slice(line + 1).flatMap((row) => row.addresses));
      const places = addresses.length > 0 ? [] : placesOf(cells, below);
      return places.length > 0 ? { delimiter, start: line + 1, headings: cells, places } : [];
    }),
  );
  // A title may be "Address" too, so the first line that names the most columns is the header.
  const header = most(
    headers.toSorted((a, b) => a.start - b.start),
    ({ places }) => places.length,
  );
  if (header) {
    const stray = lines.slice(0, header.start).findIndex((_text, line) => startsWithAddress(line));
    if (stray < 0) return header;
    throw unreadable(`A device stands above the header in line ${header.start}. Move it below.`, stray + 1);
  }
  const start = lines.findIndex((line) => /[\p{L}\d]/u.test(line));
  const bare = most(
    tables.filter(({ rows }) => rows[start]?.addresses[0] === 0),
    ({ rows }) => rows[start]?.cells.length ?? 0,
  );
  if (!bare) {
    const cure = 'Start the list with a line such as id,status,alias,tags.';
    throw unreadable(`No column is headed id or address. ${cure}`, start + 1 || null);
  }
  const headings = ['id', 'status', 'alias', 'tags'].slice(0, bare.rows[start]?.cells.length);
  return { delimiter: bare.delimiter, start, headings, places: placesOf(headings, new Set()) };
}
