import fc from 'fast-check';
import { serialize } from 'pg-protocol';
import { Parser } from 'pg-protocol/dist/parser';
import { describe, expect, it } from 'vitest';
import { compileStruct } from '../../../../src/codec/struct/struct';

const text = (name: string) => ({ name, type: 'text', length: 'nul' });
const list = (name: string, of: unknown) => ({ name, type: 'list', count: 'int16', of });
const nullable = { type: 'text', length: 'int32', nullLength: -1 };
const messages = (cases: object) =>
  compileStruct({
    endian: 'big',
    trailing: 'error',
    fields: [
      { name: 'type', type: 'text', length: 1 },
      { type: 'union', tag: 'field.type', length: 'int32', lengthAdjust: -4, cases },
    ],
  });

const COLUMN = {
  tableID: 'uint32',
  columnID: 'int16',
  dataTypeID: 'uint32',
  dataTypeSize: 'int16',
  dataTypeModifier: 'int32',
};
const backend = messages({
  D: [list('fields', nullable)],
  T: [
    list('fields', [
      text('name'),
      ...Object.entries(COLUMN).map(([name, type]) => ({ name, type })),
      { name: 'format', type: 'int16', values: { 0: 'text', 1: 'binary' } },
    ]),
  ],
  E: [
    {
      name: 'parts',
      type: 'list',
      count: 'nul',
      of: [{ name: 'code', type: 'text', length: 1 }, text('text')],
    },
  ],
});
const frontend = messages({
  Q: [text('text')],
  P: [text('name'), text('text'), list('types', 'int32')],
  B: [
    text('portal'),
    text('statement'),
    list('formats', 'int16'),
    list('values', nullable),
    list('results', 'int16'),
  ],
});

function parsedByPg(bytes: Buffer) {
  const found: any[] = [];
  new Parser().parse(bytes, (message) => found.push(message));
  expect(found).toHaveLength(1);
  return found[0];
}

const words = fc.string({ unit: 'grapheme' });
const values = fc.array(fc.option(words));

describe('PostgreSQL messages, against pg-protocol', () => {
  it('encodes rows and their descriptions as it reads them', () => {
    const short = fc.integer({ min: -32768, max: 32767 });
    const column = fc.record({
      name: words,
      tableID: fc.nat(),
      columnID: short,
      dataTypeID: fc.nat(),
      dataTypeSize: short,
      dataTypeModifier: fc.integer(),
      format: fc.constantFrom('text', 'binary'),
    });
    fc.assert(
      fc.property(values, fc.array(column), (row, columns) => {
        for (const message of [
          { type: 'D', fields: row },
          { type: 'T', fields: columns },
        ]) {
          const bytes = backend.encode(message);
          expect(parsedByPg(bytes).fields).toEqual(message.fields);
          expect(backend.decode(bytes)).toEqual(message);
        }
      }),
    );
  });

  it('encodes an error as it reads one', () => {
    const parts = [
      { code: 'S', text: 'ERROR' },
      { code: 'M', text: 'no such table' },
    ];
    const bytes = backend.encode({ type: 'E', parts });
    expect(parsedByPg(bytes)).toMatchObject({ severity: 'ERROR', message: 'no such table' });
    expect(backend.decode(bytes)).toEqual({ type: 'E', parts });
  });

  it('decodes what it writes, and encodes the same bytes', () => {
    fc.assert(
      fc.property(fc.string(), words, fc.array(fc.nat()), values, (name, text, types, values) => {
        for (const [bytes, message] of [
          [serialize.query(text), { type: 'Q', text }],
          [serialize.parse({ name, text, types }), { type: 'P', name, text, types }],
          [serialize.bind({ statement: name, values }), { type: 'B', portal: '', statement: name, values }],
        ] as const) {
          const decoded = frontend.decode(bytes);
          expect(decoded).toMatchObject(message);
          expect(frontend.encode(decoded)).toEqual(bytes);
        }
      }),
    );
  });
});
