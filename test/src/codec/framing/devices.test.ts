import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { decode, encode, hex, split } from './decode';
import { DEVICE_CONTENTS } from './device-contents';

const ascii = (text: string) => Buffer.from(text, 'latin1');

it.each<[string, Buffer, Buffer, object?]>([
  ['pms5003', hex('424d 0004 0102 0096'), hex('0102')],
  ['sds011', hex('aac0 010203040506 15 ab'), hex('010203040506')],
  ['mh-z19', hex('ff86 03203d000000 1a'), hex('03203d000000')],
  ['ld2410', hex('f4f3f2f1 0200 02aa f8f7f6f5'), hex('02aa')],
  ['nmea', ascii('$AB,1*1E\r\n'), ascii('AB,1')],
  ['ubx', hex('b562 0a04 0000 0e34'), hex(''), { header: hex('0a04') }],
  ['dsmr', ascii('/A\r\n!8196\r\n'), ascii('A\r\n')],
  ['ve-direct', ascii('\r\nV\t1\r\nChecksum\t\x06'), ascii('\r\nV\t1')],
  ['xbee', hex('7e 0002 7d5e 7d31 70'), hex('7e11')],
  ['modbus-rtu', hex('0104 02 ffff b880'), hex('010402ffff')],
  ['dle', hex('1002 1010 03 1003'), hex('1003')],
  ['mllp', hex('0b 410d 1c0d'), hex('410d')],
])('reads and writes %s', (format: any, wire, payload, more) => {
  expect(decode({ format }, split(wire, [1]))).toMatchObject({ frames: [{ payload, ...more }], faults: [] });
  expect(encode({ format }, payload, more)).toEqual(wire);
});

it('asks an MH-Z19 as the manual says', () =>
  expect(encode({ format: 'mh-z19', magic: 'ff 01' }, hex('86'))).toEqual(hex('ff01 860000000000 79')));

it.each([
  [5, '05', '1f', '1f', true, '19'],
  [7, '09', '0', '0', false, '75'],
  [16, '1021', 'ffff', 'ffff', true, '906e'],
  [16, '1021', 'b2aa', '0', true, '63d0'],
  [24, '864cfb', 'b704ce', '0', false, '21cf02'],
  [32, '04c11db7', 'ffffffff', 'ffffffff', false, 'fc891918'],
  [32, '0x1edc6f41', 'ffffffff', 'ffffffff', true, 'e3069283'],
])(
  'gives the check value of the %i-bit CRC %s from %s',
  (crcBits, crcPolynomial, crcInitial, crcXor, crcReflected, value) => {
    const crc = { crcBits, crcPolynomial, crcInitial, crcXor, crcReflected };
    const frame = encode({ format: 'custom', checksum: 'crc', checksumFrom: 4, ...crc }, '123456789');
    expect(frame.toString('hex', 13)).toBe(value);
  },
);

it('passes no cut radar frame, even where the next one ends just as it would have', () => {
  const next = encode({ format: 'ld2410' }, Buffer.alloc(13, 1));
  const cut = encode({ format: 'ld2410' }, Buffer.alloc(35)).subarray(0, -next.length);
  expect(decode({ format: 'ld2410' }, [cut, next])).toMatchObject({
    payloads: [Buffer.alloc(13, 1)],
    codes: ['CUT_SHORT'],
  });
});

it('finds a VE.Direct block behind a cut one of another kind, and behind a HEX message', () => {
  const [live, history] = ['\r\nPID\t0x203\r\nV\t1', '\r\nH1\t5\r\nH2\t7'].map((text) =>
    encode({ format: 've-direct' }, text),
  );
  const { payloads } = decode({ format: 've-direct', output: 'string' }, [
    live.subarray(0, 15),
    history,
    ascii(':A0002000148\n'),
    live,
  ]);
  expect(payloads).toEqual(['\r\nH1\t5\r\nH2\t7', '\r\nPID\t0x203\r\nV\t1']);
});

it.each([
  ['ubx', 'b562 0000 0020'],
  ['modbus-rtu', '0103fa'],
  ['xbee', '7e'],
  ['ve-direct', '0d0a'],
  ['dle', '1002 10'],
])('does linear work on noise that looks like %s throughout', (format: any, noise) => {
  const wire = Buffer.alloc(30_000, hex(noise));
  const { work, frames } = decode({ format }, split(wire, [1000]));
  expect(frames).toEqual([]);
  expect(work).toBeLessThan(wire.length * 2000);
});

describe.each(Object.keys(DEVICE_CONTENTS))('a damaged frame of %s', (format: any) => {
  const frameOf = (contents) => encode({ format }, contents.payload, contents);
  const streams = fc.sample(fc.tuple(...Array(4).fill(DEVICE_CONTENTS[format])), { seed: 7, numRuns: 8 });

  /** Damages the second of four frames in each way. No decoding sees the end of the stream, so none may wait for it. */
  function outcomes(damage: (frame: Buffer) => Buffer[], first = 0) {
    const count = { all: 0, wrong: 0 };
    for (const sent of streams) {
      const wires = sent.map(frameOf);
      const good = wires.slice(first).map((wire) => wire.toString('hex'));
      for (const damaged of damage(wires[1])) {
        const wire = Buffer.concat([...wires.slice(first, 1), damaged, ...wires.slice(2)]);
        const { frames } = decode({ format }, split(wire, [20]));
        const found = frames.map((frame) => frameOf(frame).toString('hex'));
        count.all++;
        if (found.some((frame) => !good.includes(frame))) count.wrong++;
        else expect(found.length, damaged.toString('hex')).toBeGreaterThanOrEqual(good.length - 1);
      }
    }
    return count.wrong / count.all;
  }
  const places = ({ length }: Buffer) =>
    Array.from({ length }, (_, at) => at).filter((at) => at < 24 || at > length - 16);
  // See "What can be detected" in the manual.
  const byChance = { 'mh-z19': 0.02, 've-direct': 0.02, dle: 0.15 }[format] ?? 0;

  it('costs only itself when the stream begins within it', () =>
    expect(outcomes((frame) => places(frame).map((at) => frame.subarray(at + 1)), 1)).toBeLessThanOrEqual(
      byChance,
    ));

  it('costs only itself when it is cut short', () =>
    expect(outcomes((frame) => places(frame).map((at) => frame.subarray(0, at)))).toBeLessThanOrEqual(
      byChance,
    ));

  it('costs only itself when a bit that the format guards is flipped', () => {
    // Without a checksum only the markers and the length are guarded; JBD's leaves out its command.
    const guards = {
      ld2410: (at, size) => at < 6 || at >= size - 4,
      mllp: (at, size) => at < 1 || at >= size - 2,
      dle: (at, size) => at < 1 || at === size - 2,
      jbd: (at) => at !== 1,
    }[format];
    const flips = (frame: Buffer) =>
      places(frame)
        .filter((at) => guards?.(at, frame.length) ?? true)
        .flatMap((at) =>
          [0, 1, 2, 3, 4, 5, 6, 7].map((bit) => Buffer.from(frame).fill(frame[at] ^ (1 << bit), at, at + 1)),
        );
    expect(outcomes(flips)).toBeLessThanOrEqual(['nmea', 'xbee', 've-direct'].includes(format) ? 0.002 : 0);
  });
});
