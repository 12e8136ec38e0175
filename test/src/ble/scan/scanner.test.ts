import { expect, it, vi } from 'vitest';
import { section } from '../../../../src/ble/adverts/sections';
import { Scanner } from '../../../../src/ble/scan/scanner';
import { hex } from '../../../support/hci-events';

const ADDRESS = '41:02:03:04:05:06';
const bthome = (objects, flags = '40') => section(0x16, hex(`d2fc ${flags} ${objects}`));
const NAME = section(0x09, Buffer.from('Hall'));
const RESPONSE = { scanResponse: true, connectable: false };

function scan(options = {}) {
  let now = 0;
  const sent: any[] = [];
  const clock: any = { elapsed: () => now };
  const scanner = new Scanner({
    clock,
    minIntervalMs: 1000,
    send: (message) => sent.push(message),
    ...options,
  });
  const common = {
    address: ADDRESS,
    addressType: 'public',
    rssi: -60,
    connectable: true,
    scanResponse: false,
  };
  const hear = (timestamp, data, more = {}) => {
    now = timestamp;
    scanner.hear([{ ...common, timestamp, data, ...more } as any]);
  };
  return { sent, hear, times: () => sent.map(({ timestamp }) => timestamp) };
}

it.each([
  [1000, [0, 20, 30, 1030]],
  [0, [0, 10, 20, 30, 1029, 1030]],
])('holds back only unchanged values, at an interval of %i', (minIntervalMs, expected) => {
  const { hear, times } = scan({ minIntervalMs });
  for (const time of [0, 10, 20, 30, 1029, 1030]) hear(time, bthome(time === 20 ? '0151' : '0150'));
  expect(times()).toEqual(expected);
});

it('sends each numbered press once, and every unnumbered one', () => {
  const { hear, times } = scan();
  hear(0, bthome('0001 3a01'));
  hear(1500, bthome('0001 3a01'));
  hear(1600, bthome('0002 3a01'));
  hear(1700, bthome('3a01'));
  hear(1800, bthome('3a01'));
  hear(1801, NAME, RESPONSE);
  expect(times()).toEqual([0, 1600, 1700, 1800, 1801]);
});

it('sends changed bytes that no decoder reads', () => {
  const { hear, times } = scan();
  ['01', '01', '02'].forEach((byte, time) => hear(time, section(0xff, hex(`ffff${byte}`))));
  expect(times()).toEqual([0, 2]);
});

it('merges a padded advert with its scan response, without doubling messages', () => {
  const { hear, sent, times } = scan();
  for (const time of [0, 2000]) {
    hear(time, Buffer.concat([bthome('0150'), hex('0000')]));
    hear(time + 1, NAME, RESPONSE);
  }
  expect(times()).toEqual([0, 1, 2000]);
  expect(sent[1]).toMatchObject({
    topic: ADDRESS,
    payload: { battery: 80 },
    format: 'bthome',
    device: { id: ADDRESS, name: 'Hall' },
    advert: { connectable: true, localName: 'Hall', data: Buffer.concat([bthome('0150'), NAME]) },
    discovery: { protocol: 'ble', model: 'BTHome sensor', rssi: -60, transient: false },
  });
});

it('never repeats a press or an old value because the other half was heard', () => {
  const { hear, sent } = scan();
  hear(0, bthome('3a01'), RESPONSE);
  hear(1, NAME);
  hear(2, bthome('0150'), RESPONSE);
  hear(60_000, NAME);
  expect(sent.map(({ payload }) => payload)).toEqual([{ button: 'press' }, {}, { battery: 80 }, {}]);
});

it.each([
  [ADDRESS, 'random', NAME, true],
  [ADDRESS, 'public', NAME, false],
  ['c1:02:03:04:05:06', 'random', NAME, false],
  [ADDRESS, 'random', bthome('0150'), false],
])(
  'marks only unrecognised rotating addresses as transient: %s %s',
  (address, addressType, data, transient) => {
    const { hear, sent } = scan();
    hear(0, data, { address, addressType });
    expect(sent[0].discovery.transient).toBe(transient);
  },
);

it('forgets the oldest device in a crowd', () => {
  const { hear, sent } = scan();
  hear(0, NAME);
  for (let n = 0; n < 10_000; n++) hear(1, NAME, { address: String(n) });
  hear(2, NAME);
  expect(sent).toHaveLength(10_002);
});

it('tells the device list why a device cannot be read, until it can', () => {
  const record = { problem: null, plan: null };
  const annotate = vi.fn((_id, findings) => Object.assign(record, findings));
  const { hear } = scan({ directory: { get: () => record, keyOf: () => undefined, annotate } });
  ['41', '41', '40', '40'].forEach((flags, time) => hear(time, bthome('0150', flags)));
  expect(annotate.mock.calls.map(([, findings]) => findings.problem)).toEqual(['encrypted', null]);
});
