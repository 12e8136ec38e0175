import { PassThrough } from 'node:stream';
import fc from 'fast-check';
import { parse, serialize } from 'pg-protocol';
import protobuf from 'protobufjs';
import { describe, expect, it } from 'vitest';
import { decode, encode, split } from './decode';

const sizes = fc.array(fc.integer({ min: 1, max: 200 }), { minLength: 1 });
const texts = fc.array(fc.string({ maxLength: 300, size: 'max' }), { minLength: 1, maxLength: 5 });

describe('pg-protocol', () => {
  const postgres = { format: 'postgres' } as const;

  it('writes the frames that we read and write', () => {
    fc.assert(
      fc.property(texts, sizes, (queries, cuts) => {
        const wire = Buffer.concat([...queries.map((text) => serialize.query(text)), serialize.sync()]);
        const { frames } = decode(postgres, split(wire, cuts));
        expect(frames).toEqual([
          ...queries.map((text) => ({ frameType: 'Q', payload: Buffer.from(`${text}\0`) })),
          { frameType: 'S', payload: Buffer.alloc(0) },
        ]);
        expect(Buffer.concat(frames.map((frame) => encode(postgres, frame.payload, frame)))).toEqual(wire);
      }),
    );
  });

  it('reads the frames that we write', async () => {
    const stream = new PassThrough();
    const read: unknown[] = [];
    const parsed = parse(stream, (message) => read.push(message));
    stream.write(encode(postgres, 'SELECT 1\0', { frameType: 'C' }));
    stream.end(encode(postgres, 'I', { frameType: 'Z' }));
    await parsed;
    expect(read).toMatchObject([
      { name: 'commandComplete', text: 'SELECT 1' },
      { name: 'readyForQuery', status: 'I' },
    ]);
  });
});

describe('protobufjs', () => {
  const Note = protobuf.parse('syntax = "proto3"; message Note { string text = 1; }').root.lookupType('Note');

  it('agrees on delimited messages in both directions', () => {
    fc.assert(
      fc.property(texts, sizes, (some, cuts) => {
        const all = [...some, 'x'.repeat(17_000)];
        const theirs = Buffer.concat(all.map((text) => Note.encodeDelimited({ text }).finish()));
        const { payloads } = decode({ format: 'varint' }, split(theirs, cuts));
        expect(payloads.map((body) => (Note.decode(body) as any).text)).toEqual(all);
        const ours = Buffer.concat(
          all.map((text) => encode({ format: 'varint' }, Note.encode({ text }).finish())),
        );
        expect(ours.equals(theirs)).toBe(true);
        const reader = protobuf.Reader.create(ours);
        expect(all.map(() => (Note.decodeDelimited(reader) as any).text)).toEqual(all);
      }),
      { numRuns: 25 },
    );
  });
});
