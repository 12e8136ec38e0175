// Finds the table in a text file, whatever its separator and whatever stands above it.
import { Readable } from 'node:stream';
import { setImmediate } from 'node:timers/promises';
import { parse } from 'csv-parse';
import { codeOf } from '../../base/errors';
import { quote } from '../../base/text';
import { unguardFormula } from './cells';
import { MAX_IMPORT_DEVICES, tooLong, unreadable } from './faults';

const DELIMITERS = [',', ';', '\t', '|'];
const HEADER_WITHIN_LINES = 50;
const MAX_LINES = 5 * MAX_IMPORT_DEVICES;
const MAX_LINE_LENGTH = 32_768;
const CHUNK_BYTES = 16_384;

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

export interface Row {
  readonly line: number;
  /** A column that the file lacks is missing here; an empty cell is `''`. */
  readonly cells: Readonly<Partial<Record<Column, string>>>;
  readonly fault?: string;
}

interface Layout {
  readonly delimiter: string;
  /** The line of the first row, counted from 0. */
  readonly start: number;
  readonly headings: readonly string[];
  readonly places: readonly (readonly [Column, number])[];
}

const wordOf = (heading: string): string => heading.toLowerCase().replace(/[^\p{L}\d]/gu, '');

function layoutOf(headings: readonly string[], delimiter: string, start: number): Layout {
  const words = headings.map(wordOf);
  const places = (Object.keys(HEADINGS) as Column[]).flatMap((column) => {
    const name = HEADINGS[column].find((each) => words.includes(each));
    return name === undefined ? [] : [[column, words.indexOf(name)] as const];
  });
  return { delimiter, start, headings, places };
}

function findLayout(lines: readonly string[], isKnownId: (text: string) => boolean): Layout {
  const tries = lines.slice(0, HEADER_WITHIN_LINES).flatMap((line, index) =>
    DELIMITERS.map((delimiter) => {
      const cells = line.split(delimiter).map((cell) => cell.trim().replace(/^"(.*)"$/, '$1'));
      return layoutOf(cells, delimiter, index + 1);
    }),
  );
  const most = (layouts: Layout[], size: (layout: Layout) => number): Layout | undefined =>
    layouts.toSorted((a, b) => size(b) - size(a))[0];
  // A title may be "Address" too, so the line that names the most columns is the header.
  const headers = tries.filter(({ places }) => places[0]?.[0] === 'id');
  const header = most(headers, ({ places }) => places.length);
  if (header) return header;
  const firstLine = lines.findIndex((line) => /[\p{L}\d]/u.test(line)) + 1;
  const bare = tries.filter(({ start, headings }) => start === firstLine && isKnownId(headings[0] ?? ''));
  const first = most(bare, ({ headings }) => headings.length);
  if (!first) {
    const cure = 'Start the list with a line such as id,status,alias,tags.';
    throw unreadable(`No column is headed id or address. ${cure}`, firstLine || null);
  }
  const headings = ['id', 'status', 'alias', 'tags'].slice(0, first.headings.length);
  return layoutOf(headings, first.delimiter, first.start - 1);
}

async function* chunksOf(text: string): AsyncGenerator<Buffer> {
  const bytes = Buffer.from(text);
  for (let at = 0; at < bytes.length; at += CHUNK_BYTES) {
    yield bytes.subarray(at, at + CHUNK_BYTES);
    await setImmediate();
  }
}

function rowOf(record: readonly string[], line: number, { headings, places, delimiter }: Layout): Row {
  const cells = Object.fromEntries(
    places.map(([column, at]) => [column, unguardFormula(record[at]?.trim() ?? '')]),
  );
  if (record.slice(headings.length).every((cell) => cell.trim() === '')) return { line, cells };
  const cure = `Put quotes around text that has a ${delimiter === '\t' ? 'tab' : quote(delimiter)} in it.`;
  return {
    line,
    cells,
    fault: `The row has ${record.length} cells, for ${headings.length} columns. ${cure}`,
  };
}

async function readRows(lines: readonly string[], layout: Layout): Promise<Row[]> {
  const { delimiter, start, headings } = layout;
  const header = headings.map(wordOf).join();
  const rows: Row[] = [];
  let line = start + 1;
  const parser = parse({
    delimiter,
    record_delimiter: '\n',
    relax_column_count: true,
    relax_quotes: true,
    // It would take the tabs between empty cells for padding.
    ltrim: delimiter !== '\t',
    max_record_size: MAX_LINE_LENGTH,
    on_record(record: string[], { lines: linesRead }) {
      const isBlank = record.every((cell) => cell.trim() === '');
      if (!isBlank && record.map(wordOf).join() !== header) rows.push(rowOf(record, line, layout));
      line = start + linesRead + 1;
      return null;
    },
  });
  try {
    await Readable.from(chunksOf(lines.slice(start).join('\n')))
      .pipe(parser)
      .toArray();
  } catch (error) {
    if (!codeOf(error)?.startsWith('CSV_')) throw error;
    throw unreadable('A quote is opened and not closed. Close it, or remove it.', line);
  }
  return rows;
}

export async function readCsv(
  text: string,
  isKnownId: (text: string) => boolean,
): Promise<{ rows: Row[]; notes: string[] }> {
  const lines = text.split(/\r{0,2}\n|\r/, MAX_LINES + 1);
  if (lines.length > MAX_LINES) throw tooLong();
  const long = lines.findIndex((line) => line.length > MAX_LINE_LENGTH);
  if (long >= 0) throw unreadable('The line is too long for a device. Give each device a line.', long + 1);
  const layout = findLayout(lines, isKnownId);
  const used = new Set(layout.places.map(([, at]) => at));
  const unused = layout.headings.filter((heading, at) => heading !== '' && !used.has(at)).slice(0, 10);
  const notes =
    unused.length > 0
      ? [`These columns were left out: ${unused.map((name) => quote(name)).join(', ')}.`]
      : [];
  return { rows: await readRows(lines, layout), notes };
}
