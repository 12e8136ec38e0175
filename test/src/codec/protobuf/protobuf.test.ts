import fc from 'fast-check';
import protobuf from 'protobufjs';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { compileProtobuf } from '../../../../src/codec/protobuf/protobuf';
import { compileStruct } from '../../../../src/codec/struct/struct';
import { hex } from '../../../support/hex';
import { failure } from '../struct/helpers';

const READING = `
  syntax = "proto3";
  package farm;
  enum Mode { OFF = 0; ON = 1; }
  message Point { sint32 x = 1; string label = 2; }
  message Reading {
    int32 sensor_id = 1; uint64 count = 2; sfixed64 drift = 3; double level = 4; bool alarm = 5; bytes raw = 6;
    Mode mode = 7; repeated uint32 samples = 8; repeated Point points = 9; optional float spare = 10;
    map<string, Point> named = 11; map<int64, bool> seen = 12; map<bool, Mode> modes = 13;
    oneof source { string cable = 14; uint32 channel = 15; }
    Reading previous = 16;
  }`;
const ENVELOPE = `
  message Envelope { required uint32 payloadType = 1; optional bytes payload = 2; optional string clientMsgId = 3; }
  message Login { required string user = 1; optional int64 account = 2; }
  message Heartbeat {}`;
const payloadTypes = { 2100: 'Login', 51: 'Heartbeat' };

const wide = (values: fc.Arbitrary<bigint>) =>
  values.map((value) => (Number.isSafeInteger(Number(value)) ? Number(value) : String(value)));
const int64 = fc.oneof(fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n), fc.bigInt(-99_999_999n, 99_999_999n));
const point = fc.record({ x: fc.integer(), label: fc.string({ unit: 'binary' }) });
const mode = fc.constantFrom('OFF', 'ON');
const required = {
  sensorId: fc.integer(),
  count: wide(fc.bigInt(0n, 2n ** 64n - 1n)),
  drift: wide(int64),
  level: fc.double(),
  alarm: fc.boolean(),
  raw: fc.uint8Array().map((bytes) => Buffer.from(bytes)),
  mode,
  samples: fc.array(fc.nat()),
  points: fc.array(point, { maxLength: 3 }),
  named: fc.dictionary(fc.string(), point, { maxKeys: 3 }),
  seen: fc.dictionary(int64.map(String), fc.boolean()),
  modes: fc.dictionary(fc.constantFrom('true', 'false'), mode),
};
const reading = fc.record(
  { ...required, spare: fc.float(), cable: fc.string() },
  { requiredKeys: Object.keys(required) as any },
);

const refusalOf = (options) =>
  compileProtobuf(options).then(
    () => 'no failure',
    (error) => `${error.code} ${error.message}`,
  );

describe('Protocol Buffers', () => {
  it('agrees with protobufjs in both directions', async () => {
    const codec = await compileProtobuf({ proto: READING });
    const peer = protobuf.parse(READING).root.lookupType('Reading');
    fc.assert(
      fc.property(reading, (value) => {
        const theirs = Buffer.from(peer.encode(peer.fromObject(value)).finish());
        expect(codec.decode(theirs)).toEqual(value);
        expect(codec.encode(value)).toEqual(theirs);
      }),
    );
  });

  it('has the same varints as a schema of fields', () => {
    const struct = compileStruct([
      { name: 'a', type: 'varint' },
      { name: 'b', type: 'zigzag' },
      { name: 'c', type: 'text', length: 'varint' },
    ]);
    fc.assert(
      fc.property(required.count, required.drift, fc.string({ size: 'large' }), (a, b, c) => {
        const theirs = Buffer.from(protobuf.Writer.create().uint64(a).sint64(b).string(c).finish());
        expect(struct.encode({ a, b, c })).toEqual(theirs);
        expect(struct.decode(theirs)).toEqual({ a, b, c });
      }),
    );
  });

  it('meets damaged bytes with a result, or an error that names the byte', async () => {
    const codec = await compileProtobuf({ proto: READING });
    fc.assert(
      fc.property(reading, fc.uint8Array(), fc.nat(), (value, noise, at) => {
        const damaged = codec.encode(value);
        Buffer.from(noise).copy(damaged, at % (damaged.length + 1));
        for (const bytes of [damaged, Buffer.from(noise)])
          expect(failure(() => codec.decode(bytes))).toMatch(/^no failure$| at byte \d+: /);
      }),
      { numRuns: 300 },
    );
  });

  it('names the field and the byte, and bounds what a message builds', async () => {
    const codec = await compileProtobuf({ proto: READING });
    const refusal = (bytes: Buffer) => failure(() => codec.decode(bytes));
    expect(refusal(hex('0801 4a00 4a03 120561'))).toMatch(/^TOO_SHORT .*"points\[1\].label" at byte 8/);
    expect(refusal(hex('0801 4a03 1201ff'))).toMatch(/^INVALID_VALUE .*"points\[0\].label" at byte 4/);
    expect(refusal(hex('4a00'.repeat(100_000)))).toMatch(/^TOO_LARGE/);
    expect(refusal(hex('0b'.repeat(100)))).toMatch(/^TOO_LARGE .*nested/);
    expect(refusal(Buffer.concat([hex('42 808020'), Buffer.alloc(2 ** 19)]))).toMatch(
      /^TOO_LARGE .*"samples"/,
    );
  });

  const circular: any = {};
  circular.previous = circular;
  it.each([
    [{ sensorId: 2 ** 31 }, /"sensorId": it must be a whole number from -2147483648 to 2147483647/],
    [{ count: -1 }, /"count"/],
    [{ mode: 'AUTO' }, /"mode": it must be one of "OFF, ON"/],
    [{ points: [{ lable: 'a' }] }, /"points\[0\].lable": Point has no such field/],
    [{ seen: { x: true } }, /"seen.x"/],
    [{ cable: 'a', channel: 1 }, /together with "cable"/],
    [{ alarm: 'false' }, /true or false/],
    [circular, /^TOO_LARGE/],
    ['text', /the message: it must be an object/],
  ])('refuses to encode what does not fit (%#)', async (value, error) => {
    const codec = await compileProtobuf({ proto: READING });
    expect(failure(() => codec.encode(value))).toMatch(error);
  });

  it('supplies the well-known types, and takes names in either spelling', async () => {
    const proto = `syntax = "proto3"; import "google/protobuf/timestamp.proto";
      message Log { google.protobuf.Timestamp made_at = 1; }`;
    const codec = await compileProtobuf({ proto });
    expect(codec.decode(codec.encode({ made_at: { seconds: 5 } }))).toEqual({
      madeAt: { seconds: 5, nanos: 0 },
    });
  });

  it.each([
    [{ proto: 'message A {\n int32 a = ; }' }, /line 2/],
    [{ proto: '' }, /no message/],
    [
      { proto: 'import "other.proto"; message A { optional B b = 1; }' },
      /paste the messages of "other.proto"/,
    ],
    [{ proto: ENVELOPE }, /not clear which message.*"Envelope, Login, Heartbeat"/],
    [{ proto: ENVELOPE, payloadTypes: { 1: 'Logout' } }, /no message "Logout"/],
    [{ proto: ENVELOPE, payloadTypes, messageType: 'Login' }, /Login has no field "payloadType"/],
  ])('explains a definition that it cannot use (%#)', async (options, error) => {
    expect(await refusalOf(options)).toMatch(new RegExp(`^INVALID_SCHEMA .*${error.source}`));
  });
});

describe('an envelope', () => {
  it('picks the message by its payload type', async () => {
    const codec = await compileProtobuf({ proto: ENVELOPE, payloadTypes });
    const { root } = protobuf.parse(ENVELOPE);
    const value = { payloadType: 2100, payload: { user: 'ann', account: 7 }, clientMsgId: 'm1' };
    const payload = root.lookupType('Login').encode(value.payload).finish();
    const theirs = Buffer.from(
      root
        .lookupType('Envelope')
        .encode({ ...value, payload })
        .finish(),
    );
    expect(codec.encode(value)).toEqual(theirs);
    expect(codec.decode(theirs)).toEqual(value);
    expect(codec.decode(hex('0833'))).toEqual({ payloadType: 51, payload: {} });
    expect(failure(() => codec.decode(hex('1a00 0801')))).toMatch(
      /^UNKNOWN_TYPE "payloadType" at byte 2 holds 1,/,
    );
    expect(failure(() => codec.decode(hex('08b410 1202 0a05')))).toMatch(/"payload.user" at byte 7/);
    expect(failure(() => codec.decode(hex('08b410 1202 1001')))).toMatch(
      /"payload" at byte 7: .*required 'user'/,
    );
    expect(failure(() => codec.encode({ payloadType: 2100 }))).toMatch(/^MISSING_VALUE .*"payload.user"/);
  });

  it('takes an enum for the type, under other field names', async () => {
    const proto = `syntax = "proto3"; enum Kind { A = 0; B = 1; }
      message Box { Kind kind = 1; bytes the_body = 2; } message N { int32 n = 1; }`;
    const codec = await compileProtobuf({
      proto,
      typeField: 'kind',
      payloadField: 'the_body',
      payloadTypes: { A: 'N', 1: 'N' },
    });
    expect(codec.decode(codec.encode({ the_body: { n: 1 } }))).toEqual({ kind: 'A', theBody: { n: 1 } });
    expect(codec.decode(codec.encode({ kind: 'B', theBody: { n: 2 } }))).toEqual({
      kind: 'B',
      theBody: { n: 2 },
    });
  });

  it('is not needed where the type comes on the message', async () => {
    const codec = await compileProtobuf({ proto: ENVELOPE, payloadTypes, typeField: 'msg.frameType' });
    expect(codec.decode(hex('0a0161'), { frameType: 2100 })).toEqual({ user: 'a' });
    expect(codec.encode({ user: 'a' }, { frameType: 2100 })).toEqual(hex('0a0161'));
  });
});

describe('a pasted .proto', () => {
  /** Uses a .proto both ways, and gives the source of every function that was generated meanwhile. */
  async function generatedFor(proto: string) {
    const sources: string[] = [];
    const record = (target, args) => (sources.push(args.join('\n')), target(...args));
    const spy = new Proxy(Function, {
      apply: (target, _self, args) => record(target, args),
      construct: record,
    });
    vi.stubGlobal('Function', spy);
    onTestFinished(() => void vi.unstubAllGlobals());
    try {
      const codec = await compileProtobuf({ proto });
      codec.encode(codec.decode(hex('0801')));
    } catch (error: any) {
      expect(error.code).toBe('INVALID_SCHEMA');
    }
    return sources.join('\n');
  }

  it('reaches generated code with its identifiers', async () => {
    expect(await generatedFor('message A { optional int32 pasted = 1; }')).toContain('.pasted');
  });

  it.each([
    'message pasted.x { optional int32 a = 1; }',
    'message A { optional int32 pasted+1 = 1; }',
    'message A { optional pasted+1 a = 1; }',
    'message A { optional int32 a = pasted; }',
    'message A { map<pasted, int32> a = 1; }',
    'message A { oneof pasted+1 { int32 a = 1; } }',
    'enum E { pasted+1 = 0; } message A { optional E a = 1; }',
    'syntax = "proto3"; enum E { Z = 0; } message A { E a = 1 [default = "pasted()"]; }',
    'message A { optional string s = 2 [default = "pasted()", json_name = "pasted()"]; }',
    'message A { optional bytes s = 2 [default = "pasted()"]; optional double d = 3 [default = "pasted()"]; }',
    '/* pasted() */ message A { option (x) = "pasted()"; optional int32 a = 1; } // pasted()',
  ])('and with nothing else: %s', async (proto) => {
    expect(await generatedFor(proto)).not.toContain('pasted');
  });

  it('leaves prototypes alone', async () => {
    const proto = `syntax = "proto3"; option (__proto__).pasted = 1; option constructor.prototype.pasted = 1;
      message A { int32 __proto__ = 1; int32 constructor = 2; int32 toString = 3; map<string, int32> m = 4; }`;
    const codec = await compileProtobuf({ proto });
    const value = JSON.parse('{"constructor": 1, "m": {"__proto__": 2}}');
    const decoded: any = codec.decode(codec.encode(value));
    expect([decoded.constructor, decoded.toString, Object.entries(decoded.m)]).toEqual([
      1,
      0,
      [['__proto__', 2]],
    ]);
    expect(Object.getPrototypeOf(decoded)).toBe(Object.prototype);
    expect({}).not.toHaveProperty('pasted');
  });
});
