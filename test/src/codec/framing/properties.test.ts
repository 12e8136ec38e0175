import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { CHECKSUM_NAMES } from '../../../../src/codec/checksums/checksums';
import { FORMAT_NAMES } from '../../../../src/codec/framing/presets';
import { decode, encode, split } from './decode';
import { DEVICE_CONTENTS } from './device-contents';

const CASES: any[] = [
  ...FORMAT_NAMES.map((format) => ({ format })),
  ...[1, 2, 3].map((lengthBytes) => ({ format: 'framed-stream', lengthBytes })),
  ...CHECKSUM_NAMES.map((checksum) => ({ format: 'custom', magic: 'aa55', lengthBytes: 2, checksum })),
  { format: 'size-inclusive', lengthBytes: 2, endian: 'little', strip: 2 },
  { format: 'custom', magic: 'aaaa55', lengthOffset: 4, lengthBytes: 1, lengthAdjust: -2, strip: 7 },
  { format: 'custom', lengthBytes: 8, checksum: 'crc32', checksumFrom: 8 },
  { format: 'lines', delimiter: '\\r\\n' },
  { format: 'lines', delimiter: '0xaaaa55' },
  { format: 'fixed', frameBytes: 9, magic: 'ff', checksum: 'sum', reverse: true },
  { format: 'varint', magic: 'aa', checksum: 'crc8' },
  {
    format: 'custom',
    magic: '7e',
    endMagic: '7e',
    lengthBytes: 0,
    escape: '7d',
    escapeXor: '20',
    checksum: 'crc8',
  },
  { format: 'custom', magic: 'aa55', lengthBytes: 2, endian: 'little', escape: 'db', endMagic: '0d0a' },
  { format: 'custom', magic: 'aa', lengthOffset: 2, lengthBytes: 2, strip: 6, escape: 'db' },
  { format: 'dle', endMagic: ' ', checksumMagic: '1003', checksum: 'crc16-arc' },
  { format: 'slip', checksum: 'crc16-ccitt' },
  { format: 'cobs', checksum: 'crc32' },
];

// Bytes that mean something to one format or another, so that chance finds the edge cases.
const byte = fc.oneof(fc.constantFrom(0, 0, 1, 10, 13, 0x55, 0xaa, 0xc0, 0xdb, 0xdc, 0xff), fc.nat(255));
const bytesOf = (minLength: number, maxLength: number) =>
  fc.array(byte, { minLength, maxLength, size: 'max' }).map((list) => Buffer.from(list));
const sizes = fc.array(fc.oneof(fc.integer({ min: 1, max: 5 }), fc.integer({ min: 1, max: 400 })), {
  minLength: 1,
});
const budgets = fc.constantFrom(1, 3000, Infinity);
const json = fc.jsonValue({ maxDepth: 2 }).map((value) => JSON.parse(JSON.stringify(value)));

function payloadFor({ format, lengthBytes, frameBytes, delimiter }): fc.Arbitrary<any> {
  if (format === 'native-messaging') return json;
  if (format === 'fixed') return frameBytes ? bytesOf(7, 7) : bytesOf(32, 32);
  const bytes = fc.oneof(
    bytesOf(format === 'slip' || lengthBytes === 0 ? 1 : 0, 8),
    bytesOf(1, lengthBytes === 1 ? 250 : 300),
  );
  if (format !== 'lines') return bytes;
  const barred = delimiter === undefined ? [10, 13] : [10, 0x55];
  return bytes.map((all) => Buffer.from(all.filter((value) => !barred.includes(value))));
}

function contentsFor(settings): fc.Arbitrary<any> {
  if (settings.format in DEVICE_CONTENTS) return DEVICE_CONTENTS[settings.format];
  const more = {
    postgres: { frameType: fc.nat(255).map((code) => String.fromCharCode(code)) },
    tagged: { frameType: fc.nat(255) },
    'hachi-nio': { header: fc.record({ value: json }) },
  }[settings.format];
  return fc.record({
    payload: payloadFor(settings),
    ...more,
    ...(settings.strip >= 6 && { header: bytesOf(3, 3) }),
  });
}

const runs = { numRuns: 50 };

describe.each(CASES)('%j', (settings) => {
  const messages = fc.array(contentsFor(settings), { maxLength: 6 });
  const frameOf = (contents) => encode(settings, contents.payload, contents);
  const keepsHeader = settings.format === 'size-inclusive' && !settings.strip;

  it('decodes what it encoded, however it is split, into frames that never change', () => {
    fc.assert(
      fc.property(messages, sizes, budgets, (sent, cuts, budget) => {
        const wire = Buffer.concat(sent.map(frameOf));
        const { frames, faults, changed, decoder } = decode(settings, split(wire, cuts), { budget });
        expect(frames).toEqual(keepsHeader ? sent.map((one) => ({ payload: frameOf(one) })) : sent);
        expect([faults, changed, decoder.isIdle]).toEqual([[], [], true]);
      }),
      runs,
    );
  });

  it('finds the same frames in random and damaged bytes, however they are split', () => {
    const frame = contentsFor(settings).map(frameOf);
    const cut = fc.tuple(frame, fc.nat(20)).map(([whole, size]) => whole.subarray(0, size));
    const wires = fc
      .array(fc.oneof(frame, cut, bytesOf(0, 40)), { maxLength: 8 })
      .map((parts) => Buffer.concat(parts));
    fc.assert(
      fc.property(
        wires,
        sizes,
        budgets,
        fc.constantFrom(40, 2 ** 24),
        (wire, cuts, budget, maxFrameBytes) => {
          const limited = { ...settings, maxFrameBytes };
          const whole = decode(limited, [wire], { end: true });
          const pieced = decode(limited, split(wire, cuts), { budget, end: true });
          expect(pieced.frames).toEqual(whole.frames);
          expect(pieced.faults.length > 0).toBe(whole.faults.length > 0);
          expect([pieced.changed, pieced.decoder.heldBytes]).toEqual([[], 0]);
        },
      ),
      runs,
    );
  });
});
