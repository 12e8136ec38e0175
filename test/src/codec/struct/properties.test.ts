import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { Pattern } from '../../../../src/codec/struct/pattern';
import { compileStruct } from '../../../../src/codec/struct/struct';
import { failure } from './helpers';

// Each sample is a field and a value that fits it.
const shown = (value: bigint) => (Number.isSafeInteger(Number(value)) ? Number(value) : String(value));
const whole = (bits: number, signed: boolean) => {
  const span = 2n ** BigInt(signed ? bits - 1 : bits);
  return fc.bigInt(signed ? -span : 0n, span - 1n).map(shown);
};
const sample = (field: object, values: fc.Arbitrary<unknown>) => values.map((value) => ({ field, value }));
const endian = fc.constantFrom('little', 'big');
const prefix = fc.constantFrom('uint16', 'int32be', 'varint', 'zigzag');
const buffers = fc.uint8Array({ maxLength: 200, size: 'max' }).map((bytes) => Buffer.from(bytes));

const integer = fc
  .tuple(
    fc.integer({ min: 1, max: 10 }),
    fc.boolean(),
    endian,
    fc.constantFrom('twos-complement', 'offset-binary'),
  )
  .chain(([bytes, signed, endian, sign]) =>
    sample({ type: `${signed ? '' : 'u'}int${bytes * 8}`, endian, sign }, whole(bytes * 8, signed)),
  );
const bits = fc
  .tuple(
    fc.array(fc.tuple(fc.integer({ min: 1, max: 48 }), fc.boolean())),
    endian,
    fc.constantFrom('lsb', 'msb'),
  )
  .chain(([parts, endian, bitOrder]) => {
    const fields = parts.map(([bits, signed], index) => ({
      name: `b${index}`,
      bits,
      type: signed ? 'int' : 'uint',
    }));
    const values = fc.tuple(...parts.map(([bits, signed]) => whole(bits, signed)));
    return sample(
      { type: 'bits', endian, bitOrder, fields },
      values.map((list) => Object.fromEntries(list.map((value, index) => [`b${index}`, value]))),
    );
  });
const leaf = fc.oneof(
  integer,
  bits,
  sample({ type: 'varint' }, whole(64, false)),
  sample({ type: 'zigzag' }, whole(64, true)),
  sample({ type: 'float32be' }, fc.float()),
  sample({ type: 'float64' }, fc.double()),
  sample({ type: 'bool' }, fc.boolean()),
  sample(
    { type: 'int16', scale: 0.01, offset: -40 },
    fc.integer({ min: -30_000, max: 20_000 }).map((n) => n / 100),
  ),
  sample({ type: 'uint8', values: { 0: 'off', 1: 'on' } }, fc.constantFrom<unknown>('off', 'on', 2)),
  sample({ type: 'text', length: 'nul' }, fc.string()),
  sample({ type: 'text', length: 12 }, fc.string({ maxLength: 12 })),
  prefix.chain((length) => sample({ type: 'text', length }, fc.string({ unit: 'binary' }))),
  prefix.chain((length) => sample({ type: 'bytes', length }, buffers)),
  sample({ type: 'bytes', length: 'int16', nullLength: -1 }, fc.option(buffers)),
);
const { group } = fc.letrec<{ any: any; group: any }>((tie) => ({
  group: fc.tuple(fc.array(tie('any'), { minLength: 1, maxLength: 4 }), prefix).map(([parts, length]) => ({
    field: {
      type: 'group',
      length,
      fields: parts.map(({ field }, index) => ({ ...field, name: `f${index}` })),
    },
    value: Object.fromEntries(parts.map(({ value }, index) => [`f${index}`, value])),
  })),
  any: fc.oneof(
    { maxDepth: 3, depthIdentifier: 'field' },
    leaf,
    tie('group'),
    fc.tuple(tie('any'), fc.nat(3), prefix).map(([{ field, value }, items, count]) => ({
      field: { type: 'list', count, of: field },
      value: Array(items).fill(value),
    })),
    fc.tuple(tie('any'), leaf, fc.nat(1)).map(([a, b, tag]) => ({
      field: {
        type: 'group',
        fields: [
          { name: 'tag', type: 'uint8' },
          { name: 'body', type: 'union', tag: 'field.tag', cases: { 0: a.field, 1: b.field } },
        ],
      },
      value: { tag, body: [a, b][tag].value },
    })),
  ),
}));

describe('any schema', () => {
  it('decodes what it encoded, and refuses that cut short', () => {
    fc.assert(
      fc.property(group, fc.nat(), ({ field: { fields }, value }, cut) => {
        const struct = compileStruct({ fields, trailing: 'error' });
        const bytes = struct.encode(value);
        expect(struct.decode(bytes)).toEqual(value);
        if (bytes.length > 0)
          expect(failure(() => struct.decode(bytes.subarray(0, cut % bytes.length)))).toMatch(/^TOO_SHORT/);
      }),
      { numRuns: 300 },
    );
  });

  it('meets damaged bytes and stray values with a result, or an error that names the byte', () => {
    fc.assert(
      fc.property(group, buffers, fc.nat(), fc.anything(), ({ field, value }, noise, at, stray) => {
        const struct = compileStruct(field.fields);
        const damaged = struct.encode(value);
        noise.copy(damaged, at % (damaged.length + 1), 0, 2);
        for (const action of [
          () => struct.decode(noise),
          () => struct.decode(damaged),
          () => struct.encode(stray),
          () => struct.encode({ ...value, f0: stray }),
        ])
          expect(failure(action)).toMatch(/^no failure$| at byte \d+: /);
      }),
      { numRuns: 300 },
    );
  });

  it('is compiled or refused whatever one of its settings holds', () => {
    const keys = fc.constantFrom(
      'type',
      'name',
      'length',
      'count',
      'of',
      'fields',
      'when',
      'equals',
      'values',
    );
    fc.assert(
      fc.property(group, keys, fc.jsonValue({ maxDepth: 2 }), ({ field }, key, stray) => {
        const schema = [{ ...field.fields[0], [key]: stray }];
        expect(failure(() => compileStruct(schema))).toMatch(/^no failure$|^INVALID_SCHEMA/);
      }),
      { numRuns: 300 },
    );
  });
});

describe("integers, against Buffer's own", () => {
  it('agrees in every width and order', () => {
    fc.assert(
      fc.property(
        fc.uint8Array({ minLength: 1, maxLength: 6 }),
        fc.constantFrom('Int', 'UInt'),
        (list, kind) => {
          const bytes = Buffer.from(list);
          for (const order of ['LE', 'BE']) {
            const struct = compileStruct([
              { name: 'v', type: `${kind}${bytes.length * 8}${order}`.toLowerCase() },
            ]);
            expect(struct.decode(bytes).v).toBe(bytes[`read${kind}${order}`](0, bytes.length));
          }
        },
      ),
    );
  });
});

describe('patterns', () => {
  const atoms = [
    'a',
    'b',
    '.',
    '\\d',
    '\\w',
    '[^a]',
    '[a-c\\]]',
    '\\.',
    '😀',
    '\\u{1f600}',
    '\\ud83d\\ude00',
    '\\p{L}',
    '\\x61',
  ];
  const repeat = fc.constantFrom('', '', '*', '+', '?', '*?', '{2}', '{0,2}', '{1,}');
  const { source } = fc.letrec<{ source: string }>((tie) => ({
    source: fc.oneof(
      { maxDepth: 4 },
      fc.tuple(fc.constantFrom(...atoms), repeat).map((parts) => parts.join('')),
      fc.constantFrom('^', '$', '\\b', ''),
      fc.tuple(tie('source'), fc.constantFrom('', '', '|'), tie('source')).map((parts) => parts.join('')),
      fc
        .tuple(fc.constantFrom('(', '(?:'), tie('source'), fc.constant(')'), repeat)
        .map((parts) => parts.join('')),
    ),
  }));

  it('match as RegExp does', () => {
    const texts = fc.array(fc.string({ unit: fc.constantFrom(...'aab1.] \n😀'), maxLength: 5 }), {
      minLength: 8,
    });
    fc.assert(
      fc.property(source, fc.boolean(), texts, (body, anchored, texts) => {
        const full = anchored ? `^(?<all>${body})$` : body;
        const pattern = new Pattern(full);
        expect(texts.map((text) => pattern.test(text, () => {}))).toEqual(
          texts.map((text) => new RegExp(full, 'u').test(text)),
        );
      }),
      { numRuns: 1000 },
    );
  });

  it.each(['(?=a)', '(?<!a)b', '(?<n>a)\\k<n>'])('refuse %s', (source) => {
    expect(() => new Pattern(source)).toThrow(/not supported/);
  });
});
