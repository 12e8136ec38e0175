import { createRequire } from 'node:module';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { bytes, company, decode, le, service } from './frames';

const oracle = createRequire(__filename)('node-beacon-scanner/lib/parser');

const any = (length: number, minLength = length) =>
  fc.uint8Array({ minLength, maxLength: length }).map((list) => Buffer.from(list));
const joined = (...parts) =>
  fc
    .tuple(...parts.map((part) => (typeof part === 'string' ? fc.constant(part) : part)))
    .map((each) => bytes(...each));
const ofService = (uuid: number, data) =>
  data.map((frame) => ({
    advert: service(uuid, frame),
    noble: { serviceData: [{ uuid: uuid.toString(16), data: frame }] },
  }));
const ofCompany = (id: number, data) =>
  data.map((frame) => ({ advert: company(id, frame), noble: { manufacturerData: bytes(le(id), frame) } }));

const FRAMES = {
  iBeacon: ofCompany(0x004c, joined('0215', any(21))),
  eddystoneUid: ofService(0xfeaa, joined('00', any(17), fc.constantFrom('', '0000'))),
  eddystoneUrl: ofService(0xfeaa, joined('10', any(1), fc.nat(3), any(17, 1))),
  eddystoneTlm: ofService(0xfeaa, joined('2000', any(12))),
  eddystoneEid: ofService(0xfeaa, joined('30', any(9))),
  estimoteTelemetry: ofService(0xfe9a, joined(fc.constantFrom('02', '12', '22'), any(8), fc.nat(1), any(10))),
  estimoteNearable: ofCompany(0x015d, joined('01', any(19))),
};

/** The oracle's answer, without the "no sensor" markers that it passes off as values. */
function expected(advertisement: object) {
  const result = oracle.parse({ advertisement });
  const payload = result[result.beaconType];
  if (result.beaconType === 'eddystoneTlm' && payload.temperature === -128) delete payload.temperature;
  if (payload.pressure === 0xffffffff / 256) delete payload.pressure;
  return [result.beaconType, payload];
}

it.each(Object.entries(FRAMES))('agrees with node-beacon-scanner on %s', (format, frames) => {
  fc.assert(
    fc.property(frames, ({ advert, noble }) => {
      const decoded = decode(advert);
      expect(decoded?.format).toBe(format);
      expect([decoded?.format, decoded?.payload]).toStrictEqual(expected(noble));
    }),
    { numRuns: 500 },
  );
});

const ID = '00112233445566778899aabbccddeeff';
const UUID = '00112233-4455-6677-8899-AABBCCDDEEFF';

it('decodes an AltBeacon', () => {
  expect(decode(company(0x0118, 'beac', ID, '0102 fffe c5 07'))).toMatchObject({
    format: 'altBeacon',
    payload: { uuid: UUID, major: 258, minor: 65534, txPower: -59, companyId: 0x0118, reserved: 7 },
  });
});

it.each([
  [company(0x004c, '0215', ID, '0001 002a c5'), `ibeacon:${UUID.toLowerCase()}:1:42`],
  [company(0x0118, 'beac', ID, '0001 002a c5 00'), `altbeacon:${UUID.toLowerCase()}:1:42`],
  [service(0xfeaa, '00 c5', ID), 'eddystoneuid:00112233445566778899:aabbccddeeff'],
])('gives a beacon an id of its own (%#)', (advert, beaconId) => {
  expect(decode(advert)?.beaconId).toBe(beaconId);
});

it('leaves out what a beacon has no sensor for', () => {
  const telemetry = decode(service(0xfeaa, '2000 0bb8 8000 00000001 00000002'));
  expect(telemetry?.payload).toStrictEqual({ batteryVoltage: 3000, advCnt: 1, secCnt: 2 });
  expect(decode(service(0xfe9a, '22', Buffer.alloc(15), 'ffffffff'))?.payload).not.toHaveProperty('pressure');
});

it.each([
  ['iBeacon', 'ff 4c00 0215', 21],
  ['AltBeacon', 'ff 1801 beac', 22],
  ['UID', '16 aafe 00', 17],
  ['URL', '16 aafe 10 00 02', 1],
  ['TLM', '16 aafe 2000', 12],
  ['EID', '16 aafe 30', 9],
  ['Telemetry A', '16 9afe 22', 19],
  ['Telemetry B', '16 9afe 22 0000000000000000 01', 10],
  ['Nearable', 'ff 5d01 01', 16],
])('reads a whole %s, and no shorter one', (_format, start, rest) => {
  const whole = bytes(start, Buffer.alloc(rest));
  expect(decode(bytes(whole.length, whole))?.payload).toBeDefined();
  for (let end = 0; end < whole.length; end++)
    expect(decode(bytes(end, whole.subarray(0, end)))).toBeUndefined();
});
