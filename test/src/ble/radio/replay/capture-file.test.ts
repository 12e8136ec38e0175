import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { parseAdvertEvent } from '../../../../../src/ble/radio/hci/hci-reports';
import { readCapture } from '../../../../../src/ble/radio/replay/capture-file';
import { advertCrc } from '../../../../../src/ble/radio/replay/link-crc';
import { captureOf } from '../../../../support/bluetooth/hci-events';
import { hex } from '../../../../support/hex';
import { ADVERT_BY_LINK_TYPE, pcap, pcapng } from '../../../../support/bluetooth/pcap';
import { scratchFolder } from '../../../../support/scratch';

async function read(bytes: Buffer, file = join(scratchFolder(), 'capture')) {
  writeFileSync(file, bytes);
  const reports: any[] = [];
  try {
    for await (const events of readCapture(file))
      for (const { event, time } of events) parseAdvertEvent(event, time, reports);
    return { reports };
  } catch (error: any) {
    return { reports, error };
  }
}

const H4 = ADVERT_BY_LINK_TYPE[187];

describe.each([
  ['pcap', pcap],
  ['pcapng', pcapng],
])('%s', (_name, build) => {
  it.each(Object.entries(ADVERT_BY_LINK_TYPE))('reads link type %s', async (type, packet) => {
    const report = {
      address: 'c6:05:04:03:02:01',
      addressType: 'random',
      connectable: false,
      data: hex('020106'),
    };
    expect(await read(build(Number(type), [hex('01'), packet]))).toEqual({
      reports: [
        { ...report, scanResponse: false, rssi: ['192', '251'].includes(type) ? null : -60, timestamp: 1500 },
      ],
    });
  });

  it.each([{}, { bigEndian: true }, { nanoseconds: true }])(
    'streams a long file with %j',
    async (options) => {
      const { reports, error } = await read(build(187, Array(4000).fill(H4), options));
      expect(error).toBeUndefined();
      expect(reports.map(({ timestamp }) => Math.round(timestamp))).toEqual(
        Array.from({ length: 4000 }, (_, n) => n * 1500),
      );
    },
  );

  it('plays up to a cut anywhere in the last record', async () => {
    const [two, three] = [2, 3].map((count) => build(187, Array(count).fill(H4)));
    for (let length = two.length + 1; length < three.length; length++) {
      const { reports, error } = await read(three.subarray(0, length));
      expect([reports.length, error.message]).toEqual([2, expect.stringContaining(`at byte ${two.length},`)]);
    }
  });

  it('refuses a capture of another network by name', async () => {
    expect((await read(build(1, [H4]))).error.message).toContain('a capture of Ethernet');
  });
});

it('skips what a sniffer heard with a wrong checksum', async () => {
  const spoil = (type, at, value) =>
    pcap(type, [Buffer.from(ADVERT_BY_LINK_TYPE[type]).fill(value, at, at + 1)]);
  expect(await read(spoil(256, 9, 0x04))).toEqual({ reports: [] });
  expect(await read(spoil(272, 8, 0x00))).toEqual({ reports: [] });
});

it("computes the link layer's CRC, by its catalogued check value", () => {
  expect(advertCrc(Buffer.from('123456789'))).toBe(0xc25a56);
});

it.each([192, 251, 256])('checks the CRC of link type %s where the sniffer has not', async (type) => {
  const sound = Buffer.from(ADVERT_BY_LINK_TYPE[type]);
  if (type === 256) sound[9] = 0;
  sound.writeUIntLE(advertCrc(sound.subarray(-14, -3)), sound.length - 3, 3);
  const flipped = Buffer.from(sound);
  flipped[flipped.length - 4] ^= 0x10;
  const { reports } = await read(pcap(type, [sound, flipped, sound.subarray(0, -3)]));
  expect(reports.map(({ data }) => data.toString('hex'))).toEqual(['020106', '020106']);
});

it.each([
  ['a zip archive', hex('504b0304 0000')],
  ['a picture', hex('89504e47 0d0a1a0a')],
  ['text', Buffer.from('[\n\t{"id": "tab"}]')],
])('refuses %s by name', async (kind, bytes) => {
  expect((await read(bytes)).error).toMatchObject({
    code: 'CAPTURE_FORMAT',
    message: expect.stringContaining(`is ${kind},`),
  });
});

it('meets any damage with an error of its own', async () => {
  const file = join(scratchFolder(), 'capture');
  const sound = Object.entries(ADVERT_BY_LINK_TYPE)
    .flatMap(([type, packet]) =>
      [pcap, pcapng].map((build) => build(Number(type), [packet, packet], { nanoseconds: true })),
    )
    .concat(captureOf([H4.subarray(1), H4.subarray(1)]));
  const damage = fc.array(fc.tuple(fc.nat(), fc.nat(255)), { minLength: 1, maxLength: 6 });
  const check = async (original, changes) => {
    const bytes = Buffer.from(original);
    for (const [at, value] of changes) bytes[at % bytes.length] = value;
    const { reports, error } = await read(bytes, file);
    expect(error ? error.code : 'CAPTURE_').toMatch(/^CAPTURE_/);
    expect(reports.every(({ timestamp }) => Number.isFinite(timestamp))).toBe(true);
  };
  await fc.assert(fc.asyncProperty(fc.constantFrom(...sound), damage, check), { numRuns: 500 });
});
