// Reads the rows of a table in a text file.
import { Readable } from 'node:stream';
import { setImmediate } from 'node:timers/promises';
import { parse } from 'csv-parse';
import { codeOf } from '../../base/errors';
import { quote } from '../../base/text';
import { unguardFormula } from './cells';
import { MAX_IMPORT_DEVICES, tooLong, unreadable } from './faults';
import { findLayout, wordOf, type Column, type Layout } from './layout';

const MAX_LINES = 5 * MAX_IMPORT_DEVICES;
const MAX_LINE_LENGTH = 32_768;
const CHUNK_BYTES = 16_384;

export interface Row {
  readonly line: number;
  /** A column that the file lacks is missing here; an empty cell is `''`. */
  readonly cells: Readonly<Partial<Record<Column, string>>>;
  readonly fault?: string;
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
