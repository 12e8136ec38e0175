import { describe, expect, it } from 'vitest';
import struct from '../../../nodes/struct/node';
import { tryStruct } from '../../../nodes/struct/trial';
import { fromTable, toTable } from '../../../nodes/shared/editor/field-rows';
import { loadFlow } from '../../support/flow';

const FIELDS = [
  { name: 'level', type: 'int16', scale: 0.1 },
  { name: 'tag', type: 'bytes', length: 'msg.size' },
];
const PROTO =
  'message Box { optional uint32 payloadType = 1; optional bytes payload = 2; } message N { optional int32 n = 1; }';

const load = (settings: object) =>
  loadFlow(
    [struct],
    [
      { id: 'decode', type: 'edge-struct', wires: [['values']], ...settings },
      { id: 'encode', type: 'edge-struct', action: 'encode', wires: [['bytes']], ...settings },
    ],
  );
const codesOf = (flow) => flow.received('errors').map(({ error }) => error.code);

describe('edge-struct', () => {
  it.each([[FIELDS], [JSON.stringify(FIELDS)]])(
    'converts both ways, and keeps the rest (%#)',
    async (schema) => {
      const flow = await load({ schema });
      const [bytes, values] = [Buffer.from([0xd6, 0, 9]), { level: 21.4, tag: Buffer.from([9]) }];
      flow.send('decode', { payload: bytes, size: 1, _session: { id: 's' } });
      flow.send('encode', { payload: values, topic: 't' });
      await expect
        .poll(() => flow.received('values'))
        .toMatchObject([{ payload: values, _session: { id: 's' } }]);
      await expect.poll(() => flow.received('bytes')).toMatchObject([{ payload: bytes, topic: 't' }]);
    },
  );

  it('hands a bad message to Catch as it came, and goes on', async () => {
    const flow = await load({ schema: FIELDS });
    flow.send('decode', { payload: Buffer.from([1]) });
    flow.send('decode', { payload: 'text' });
    flow.send('decode', { payload: [1, 0], size: 0 });
    await expect.poll(() => flow.received('values')).toHaveLength(1);
    await expect.poll(() => codesOf(flow)).toEqual(['TOO_SHORT', 'NOT_BYTES']);
    expect(flow.received('errors')[0].payload).toEqual(Buffer.from([1]));
    expect(flow.received('errors')[0].error.message).toMatch(/"level" at byte 0/);
  });

  it.each([['\n7 = N\n'], ['{"7": "N"}'], [{ 7: 'N' }]])(
    'speaks Protocol Buffers, in order, with the types %j',
    async (payloadTypes) => {
      const flow = await load({ format: 'protobuf', schema: PROTO, payloadTypes, messageType: '' });
      for (const n of [1, 2, 3]) flow.send('decode', { payload: Buffer.from([8, 7, 18, 2, 8, n]) });
      flow.send('encode', { payload: { payloadType: 7, payload: { n: 1 } } });
      await expect
        .poll(() => flow.received('values').map(({ payload }) => payload.payload.n))
        .toEqual([1, 2, 3]);
      await expect.poll(() => flow.received('bytes')[0]?.payload).toEqual(Buffer.from([8, 7, 18, 2, 8, 1]));
    },
  );

  it.each([
    [{}, 'INVALID_SCHEMA', /no fields/],
    [{ format: 'protobuf', schema: 'message {' }, 'INVALID_SCHEMA', /illegal/],
    [{ format: 'protobuf', schema: PROTO, payloadTypes: '7' }, 'INVALID_SETTING', /payloadTypes must/],
  ])('shows why it cannot start with %j', async (settings, code, reason) => {
    const flow = await load(settings);
    flow.send('decode', { payload: Buffer.alloc(1) });
    await expect.poll(() => codesOf(flow)).toEqual([code]);
    expect(flow.logged().join()).toMatch(reason);
  });

  it('tries bytes with a stand-in for the message', async () => {
    const settings = { action: 'encode', schema: FIELDS, message: '{"size": 2}' };
    expect(await tryStruct(settings, Buffer.from([0xd6, 0, 1, 2]))).toEqual([
      { label: 'level', text: '21.4' },
      { label: 'tag', text: '<01 02>' },
    ]);
    await expect(tryStruct({ ...settings, message: '{' }, Buffer.alloc(1))).rejects.toThrow(/not JSON/);
  });
});

describe('the field table', () => {
  it('gives back the schema that it shows', () => {
    const schema = {
      endian: 'big',
      fields: [...FIELDS, { type: 'skip', length: 2 }, { name: '7', type: 'uint40le' }],
    };
    expect(JSON.parse(fromTable(toTable(JSON.stringify(schema))!))).toEqual(schema);
  });

  it.each([
    '[',
    '[null]',
    '[{"name": "a", "type": "uint8", "max": 1}]',
    '[{"name": "a", "type": "list"}]',
    '{"fields": [], "trailing": "error"}',
  ])('does not take %s, of which it would lose something', (text) => {
    expect(toTable(text)).toBeUndefined();
  });
});
