// What the formats of devices can carry.
import fc from 'fast-check';

const byte = fc.oneof(
  fc.constantFrom(0, 1, 2, 3, 0x10, 0x11, 0x42, 0x77, 0x7d, 0x7e, 0xaa, 0xdd, 0xff),
  fc.nat(255),
);
const bytes = (minLength: number, maxLength = minLength) =>
  fc.array(byte, { minLength, maxLength, size: 'max' }).map((list) => Buffer.from(list));
const text = (pattern: RegExp) => fc.stringMatching(pattern).map((string) => Buffer.from(string));
const payload = (arbitrary: fc.Arbitrary<Buffer>) => fc.record({ payload: arbitrary });

const modbus = fc.oneof(
  bytes(1, 250).map((data) => [3, data.length, ...data]),
  bytes(4).map((data) => [6, ...data]),
  fc.integer({ min: 1, max: 11 }).map((code) => [0x83, code]),
);

export const DEVICE_CONTENTS: Record<string, fc.Arbitrary<any>> = {
  pms5003: payload(bytes(26)),
  sds011: payload(bytes(6)),
  'mh-z19': payload(bytes(6)),
  ld2410: payload(bytes(0, 40)),
  nmea: payload(text(/^GP[A-Z]{3}(,[0-9.NE]{0,8}){1,8}$/)),
  ubx: fc.record({ payload: bytes(0, 300), header: bytes(2) }),
  dsmr: payload(text(/^[A-Z]{3}5\r\n\r\n(1-0:[12]\.8\.1\([0-9]{6}\*kWh\)\r\n){1,4}$/)),
  've-direct': payload(text(/^\r\nV\t[0-9]{1,5}\r\nI\t-?[0-9]{1,4}(\r\nLOAD\tON)?$/)),
  jbd: fc.record({ payload: bytes(0, 250), header: bytes(2) }),
  xbee: payload(bytes(0, 300)),
  'modbus-rtu': payload(
    fc.tuple(fc.constantFrom(1, 0xd2, 0xff), modbus).map(([unit, rest]) => Buffer.of(unit, ...rest)),
  ),
  dle: payload(bytes(0, 40)),
  mllp: payload(text(/^MSH(\|[A-Z0-9^]{0,6}\r?){1,8}$/)),
};
