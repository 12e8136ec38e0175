import fc from 'fast-check';
import { expect, it } from 'vitest';
import { AdvertAssembler, parseAdvertEvent } from '../../../../../src/ble/radio/hci/hci-reports';
import {
  extendedEvent,
  extendedReport,
  legacyEvent,
  legacyReport,
} from '../../../../support/bluetooth/hci-events';
import { hex } from '../../../../support/hex';

function parse(event) {
  const reports: any[] = [];
  parseAdvertEvent(event, 7, reports);
  return reports;
}

function assemble(fragments, gapMs = 1) {
  const assembler = new AdvertAssembler();
  const reports: any[] = [];
  fragments.forEach((part, index) =>
    assembler.parse(extendedEvent(extendedReport(part)), index * gapMs, reports),
  );
  return reports.map(({ data }) => data.toString('hex'));
}

const LEGACY = legacyEvent(
  legacyReport({ data: '020106' }),
  legacyReport({ type: 4, addressType: 1, rssi: 127, data: 'aa'.repeat(58) }),
  legacyReport({ type: 3, addressType: 2 }),
);
const EXTENDED = extendedEvent(
  extendedReport({ type: 0x13, data: '020106' }),
  extendedReport({ addressType: 0xff, data: '00' }),
  extendedReport({ type: 0x1a, addressType: 1, rssi: 127, data: 'aa'.repeat(58) }),
  extendedReport({ type: 0x10, addressType: 2 }),
);

it.each([
  ['legacy', LEGACY],
  ['extended', EXTENDED],
])('reads every report of a %s event, and only whole ones', (_kind, event) => {
  const common = { address: '01:02:03:04:05:06', timestamp: 7, connectable: false, scanResponse: false };
  const expected = [
    { ...common, addressType: 'public', rssi: -60, connectable: true, data: hex('020106') },
    { ...common, addressType: 'random', rssi: null, scanResponse: true, data: Buffer.alloc(58, 0xaa) },
    { ...common, addressType: 'public', rssi: -60, data: hex('') },
  ];
  expect(parse(event)).toEqual(expected);
  for (let length = 0; length < event.length; length++) {
    const reports = parse(event.subarray(0, length));
    expect(reports).toEqual(expected.slice(0, Math.min(reports.length, 2)));
  }
});

it('ignores other events, and survives any bytes', () => {
  expect(parse(hex('0e0401030c00'))).toEqual([]);
  fc.assert(
    fc.property(fc.constantFrom(2, 13), fc.uint8Array({ maxLength: 255, size: 'max' }), (subevent, bytes) => {
      expect(parse(Buffer.from([0x3e, 0, subevent, ...bytes])).length).toBeLessThanOrEqual(bytes[0] ?? 0);
    }),
  );
});

it('joins fragments by advertiser and set', () => {
  const fragments = [
    { type: 0x20, data: '01' },
    { type: 0x20, setId: 1, data: '11' },
    { address: 'aa:00:00:00:00:01', data: '21' },
    { type: 0x20, data: '02' },
    { type: 0x40, setId: 1, data: '12' },
    { data: '03' },
    { data: '04' },
  ];
  expect(assemble(fragments)).toEqual(['21', '1112', '010203', '04']);
});

it('bounds a chain in length and in time', () => {
  const endless = Array(50).fill({ type: 0x20, data: 'ab'.repeat(200) });
  expect(assemble([...endless, { data: '00' }])).toEqual(['ab'.repeat(1650)]);
  expect(assemble([{ type: 0x20, data: '01' }, { data: '02' }], 5000)).toEqual(['02']);
});
