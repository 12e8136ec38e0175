import { describe, expect, it, vi } from 'vitest';
import { resolveFormat } from '../../../../src/codec/framing/format/format';
import { decode, encode, hex, split } from './decode';

const hello = Buffer.from('hello');
const run = (from: number, to: number) =>
  Buffer.from(Array.from({ length: to - from + 1 }, (_, at) => from + at));
const marked = { format: 'custom', magic: 'aa55', lengthBytes: 1, checksum: 'xor' } as const;

describe('on the wire', () => {
  it.each<[any, string, any]>([
    [{}, '05000000 68656c6c6f', { payload: hello }],
    [{ lengthBytes: 3, output: 'string' }, '020000 c3a9', { payload: 'é' }],
    [{ format: 'boundary-stream' }, '00000005 68656c6c6f', { payload: hello }],
    [{ format: 'size-inclusive', lengthBytes: 2, strip: 2 }, '0003 07', { payload: hex('07') }],
    [{ format: 'native-messaging', endian: 'little' }, '03000000 226122', { payload: 'a' }],
    [{ format: 'native-messaging', endian: 'big' }, '00000003 5b315d', { payload: [1] }],
    [
      { format: 'hachi-nio' },
      '484e494f 14000000 07000000 7b2261223a317d 09',
      { header: { a: 1 }, payload: hex('09') },
    ],
    [{ format: 'postgres' }, '5a 00000005 49', { frameType: 'Z', payload: hex('49') }],
    [{ format: 'tagged' }, '01 00000003 ffffff', { frameType: 1, payload: hex('ffffff') }],
    [{ format: 'jbd' }, 'dd a503 00 fffd 77', { header: hex('a503'), payload: hex('') }],
    [{ format: 'fixed', frameBytes: 4, magic: 'aa', endMagic: 'ab' }, 'aa 0102 ab', { payload: hex('0102') }],
    [{ format: 'varint' }, `ac02 ${'07'.repeat(300)}`, { payload: Buffer.alloc(300, 7) }],
    [{ format: 'lines', delimiter: 'E\\x03\\0' }, '01 450300', { payload: hex('01') }],
    [{ format: 'fixed', frameBytes: 4, trimNuls: true, reverse: true }, '00000201', { payload: hex('0102') }],
    [
      { format: 'fixed', output: 'json' },
      Buffer.from('[{"key":"a1","value":150}]\0\0\0\0\0\0').toString('hex'),
      { payload: [{ key: 'a1', value: 150 }] },
    ],
    [{ format: 'slip' }, 'c0 01 dbdc dbdd c0', { payload: hex('01c0db') }],
    [{ format: 'cobs' }, '0100', { payload: hex('') }],
    [{ format: 'cobs' }, '031122 0233 00', { payload: hex('11220033') }],
    [{ format: 'cobs' }, `ff ${run(1, 254).toString('hex')} 00`, { payload: run(1, 254) }],
    [{ format: 'cobs' }, `ff ${run(1, 254).toString('hex')} 02ff 00`, { payload: run(1, 255) }],
    [
      { format: 'cobs' },
      `ff ${run(2, 255).toString('hex')} 0101 00`,
      { payload: Buffer.concat([run(2, 255), hex('00')]) },
    ],
    [
      { format: 'custom', lengthOffset: 2, lengthBytes: 1, checksum: 'crc16-modbus' },
      '0104 02 ffff b880',
      { header: hex('0104'), payload: hex('ffff') },
    ],
    [{ ...marked, lengthAdjust: -1, checksumFrom: 2 }, 'aa55 03 1020 33', { payload: hex('1020') }],
  ])('%j', (settings, wire, contents) => {
    expect(decode(settings, split(hex(wire), [1]))).toMatchObject({ frames: [contents], faults: [] });
    expect(encode(settings, contents.payload, contents)).toEqual(hex(wire));
  });

  it('adds a size-inclusive header, which a decoded frame keeps', () => {
    const wire = hex('00000008 00000005');
    expect(encode({ format: 'size-inclusive' }, hex('00000005'))).toEqual(wire);
    expect(decode({ format: 'size-inclusive' }, [wire]).payloads).toEqual([wire]);
  });

  it('drops a CR before LF, and keeps empty lines unless they should be JSON', () => {
    const wire = Buffer.from('1\r\n\n\r\n2\n');
    expect(decode({ format: 'lines', output: 'string' }, [wire]).payloads).toEqual(['1', '', '', '2']);
    expect(decode({ format: 'lines', output: 'json' }, [wire])).toMatchObject({
      payloads: [1, 2],
      faults: [],
    });
  });

  it.each([
    ['sum', 'dd'],
    ['sum16-negated', 'fe23'],
    ['sum-negated', '23'],
    ['sum-inverted', '22'],
    ['sum16', '01dd'],
    ['fletcher8', 'dd15'],
    ['fletcher16', '1ede'],
    ['crc16-arc', '3dbb'],
    ['xor', '31'],
    ['crc8', 'f4'],
    ['crc8-maxim', 'a1'],
    ['crc16-ccitt', '29b1'],
    ['crc16-xmodem', '31c3'],
    ['crc16-kermit', '8921'],
    ['crc16-modbus', '374b'],
    ['crc32', 'cbf43926'],
  ] as const)('gives the check value of %s', (checksum, value) => {
    const frame = encode({ format: 'custom', checksum, checksumFrom: 4 }, '123456789');
    expect(frame.toString('hex', 13)).toBe(value);
  });
});

describe('bad input', () => {
  it.each<[any, string, string]>([
    [{}, 'ffffffff', 'FRAME_TOO_LARGE'],
    [{ maxFrameBytes: 4 }, '05000000', 'FRAME_TOO_LARGE'],
    [{ format: 'size-inclusive' }, '00000003', 'BAD_LENGTH'],
    [{ format: 'custom', lengthBytes: 1, endMagic: '77' }, '01 05 78', 'BAD_END'],
    [{ format: 'postgres' }, '5a00000000', 'BAD_LENGTH'],
    [{ format: 'varint' }, 'ffffffff', 'FRAME_TOO_LARGE'],
    [{ format: 'varint' }, '80'.repeat(10), 'BAD_LENGTH'],
    [{ format: 'custom', lengthBytes: 1, checksum: 'sum' }, '010700', 'BAD_CHECKSUM'],
  ])('loses a stream of %j at %s', (settings, wire, code) => {
    const { codes, faults, frames, decoder } = decode(settings, [hex(wire), hex('0000000000')]);
    expect([codes, frames, decoder.heldBytes]).toEqual([[code, 'STREAM_LOST'], [], 0]);
    expect(faults[0]).toMatchObject({ message: expect.stringContaining('msg.reset'), bytes: hex(wire) });
  });

  it.each<[any, string, string]>([
    [marked, '01aa02aa', 'BYTES_SKIPPED'],
    [marked, 'aa55 01 07 00', 'BAD_CHECKSUM'],
    [marked, 'aa55 04', 'BAD_CHECKSUM'],
    [{ ...marked, maxFrameBytes: 5 }, 'aa55 06', 'FRAME_TOO_LARGE'],
    [{ format: 'hachi-nio' }, '484e494f 0b000000', 'BAD_LENGTH'],
    [{ format: 'hachi-nio' }, '484e494f 00100000 00200000', 'BAD_LENGTH'],
    [{ format: 'hachi-nio' }, '484e494f ffffffff', 'FRAME_TOO_LARGE'],
    [{ format: 'lines', maxFrameBytes: 5 }, '010203040506 0a', 'FRAME_TOO_LARGE'],
    [{ format: 'slip' }, '01 db02 c0', 'BAD_FRAME'],
    [{ format: 'cobs' }, '05 01 00', 'BAD_FRAME'],
    [{ format: 'cobs', checksum: 'crc32' }, '02 01 00', 'BAD_CHECKSUM'],
  ])('finds the next frame of %j after %s', (settings, noise, code) => {
    const { payloads, faults } = decode(settings, [Buffer.concat([hex(noise), encode(settings, hello)])]);
    expect(payloads).toEqual([hello]);
    const message = expect.stringContaining(`Skipped ${hex(noise).length} bytes`);
    expect(faults).toEqual([{ code, message, bytes: hex(noise) }]);
  });

  it('frees the frames behind a false header when the stream ends', () => {
    const wire = Buffer.concat([hex('aa55ff'), encode(marked, hello), hex('aa5509')]);
    expect(decode(marked, [wire], { end: true })).toMatchObject({
      payloads: [hello],
      codes: ['BYTES_SKIPPED', 'PARTIAL_FRAME'],
    });
  });

  it('loses only the frame with bad JSON', () => {
    const wire = Buffer.concat(['{', hex('22ff22'), '', '7'].map((text) => encode({}, text)));
    const { payloads, codes } = decode({ output: 'json' }, [wire]);
    expect([payloads, codes]).toEqual([[7], Array(3).fill('BAD_JSON')]);
  });

  it('holds no more of an endless line than the limit', () => {
    const { decoder } = decode({ format: 'lines', maxFrameBytes: 100 }, split(Buffer.alloc(5000), [30]));
    expect(decoder.heldBytes).toBe(0);
  });

  it('allocates by the bytes received, and copies a long frame a bounded number of times', () => {
    const allocate = vi.spyOn(Buffer, 'allocUnsafe');
    const allocated = (pieces: Buffer[]) => {
      allocate.mockClear();
      decode({}, pieces);
      return allocate.mock.calls.reduce((sum, [size]) => sum + size, 0);
    };
    const claimed = allocated([hex('00000001 0102')]);
    const received = allocated([hex('00000001'), ...split(Buffer.alloc(200_000), [20])]);
    allocate.mockRestore();
    expect(claimed).toBeLessThan(1000);
    expect(received).toBeGreaterThan(200_000);
    expect(received).toBeLessThan(5 * 200_000);
  });

  it('does linear work on noise that looks like long frames throughout, and finds the frame after it', () => {
    const settings = { format: 'custom', magic: 'aa', lengthBytes: 2, checksum: 'crc32' } as const;
    const wire = Buffer.concat([Buffer.alloc(200_000, 0xaa), encode(settings, hello)]);
    const { work, payloads } = decode(settings, [wire], { end: true });
    expect(payloads).toEqual([hello]);
    expect(work).toBeLessThan(wire.length * 200);
  });
});

describe('encoding', () => {
  it.each<[any, unknown, object, string]>([
    [{ lengthBytes: 1 }, Buffer.alloc(256), {}, '256 bytes, but lengthBytes allows 255'],
    [{ format: 'size-inclusive', lengthBytes: 1 }, Buffer.alloc(255), {}, 'lengthBytes allows 254'],
    [{ format: 'fixed' }, Buffer.alloc(33), {}, 'frameBytes allows 32'],
    [{ format: 'cobs', maxFrameBytes: 4 }, hello, {}, 'maxFrameBytes allows 4'],
    [{ format: 'hachi-nio', maxFrameBytes: 6 }, hello, {}, 'maxFrameBytes allows 4'],
    [{ format: 'custom', lengthAdjust: 6 }, hello, {}, 'at least 6 bytes'],
    [{ format: 'nmea' }, '$GPHDT', {}, 'its own markers'],
    [{ format: 'mllp' }, 'a\x1c\r', {}, 'its own markers'],
    [{ format: 'lines' }, 'a\nb', {}, 'holds the delimiter'],
    [{ format: 'lines', delimiter: '##' }, 'a#', {}, 'holds the delimiter'],
    [{ format: 'lines' }, 'a\r', {}, 'ends in \\r'],
    [{ format: 'slip' }, '', {}, 'empty payload'],
    [{ format: 'postgres' }, hello, { frameType: 'QQ' }, 'one character'],
    [{ format: 'tagged' }, hello, { frameType: 256 }, '0 to 255'],
    [{ format: 'tagged' }, hello, {}, '0 to 255'],
    [{ format: 'custom', lengthOffset: 2 }, hello, { header: hex('01') }, '2 bytes of header'],
    [{}, undefined, {}, 'msg.payload is missing'],
    [{}, { big: 1n }, {}, 'cannot be written as JSON'],
  ])('refuses with %j', (settings, payload, more, why) =>
    expect(() => encode(settings, payload, more)).toThrow(why),
  );

  it.each<[any, string]>([
    [{ lengthBytes: 0 }, 'lengthBytes can be 0 only'],
    [{ escape: '7d' }, 'escape needs a start marker'],
    [{ format: 'xbee', escape: '7d7d' }, 'escape must be one byte'],
    [{ checksum: 'crc' }, 'crcPolynomial must be'],
    [{ checksum: 'crc', crcBits: 8, crcPolynomial: '107' }, 'at most 8 bits'],
    [{ magic: 'xyz' }, 'magic must be hex'],
    [{ magic: 'aa55', lengthOffset: 1 }, 'lengthOffset must be at least 2'],
    [{ format: 'postgres', lengthOffset: 3 }, 'lengthOffset cannot be moved'],
    [{ format: 'fixed', frameBytes: 2, checksum: 'crc32' }, 'frameBytes must be more'],
    [{ format: 'lines', delimiter: '0xz' }, 'delimiter must be'],
  ])('refuses the settings %j', (settings, why) => expect(() => resolveFormat(settings)).toThrow(why));
});
