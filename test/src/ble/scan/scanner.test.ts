import fc from 'fast-check';
import { expect, it } from 'vitest';
import { section } from '../../../../src/ble/adverts/sections';
import { hex } from '../../../support/hex';
import { ADDRESS, bthome, NAME, openRegistry, RESPONSE, scan } from './harness';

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

it('lists an unrecognised rotating address when asked to', () => {
  const { hear, sent } = scan({ listRotating: true });
  hear(0, NAME, { addressType: 'random' });
  expect(sent[0].discovery.transient).toBe(false);
});

it('keeps every manufacturer section of both halves', () => {
  const { hear, sent } = scan();
  hear(0, hex('04ff010001 04ff020002'));
  hear(1, hex('04ff010003'), RESPONSE);
  expect(sent[1].advert.manufacturerData).toEqual(
    [
      [1, '01'],
      [2, '02'],
      [1, '03'],
    ].map(([companyId, data]) => ({ companyId, data: hex(data as string) })),
  );
});

it('ignores scan responses when it is passive', () => {
  const { hear, sent } = scan({ passive: true });
  hear(0, NAME, RESPONSE);
  hear(1, bthome('0150'));
  expect(sent).toMatchObject([{ payload: { battery: 80 }, device: { name: null } }]);
});

it('sends exactly the changes and presses of any stream, at the longest interval', () => {
  const packet = fc.record({
    address: fc.constantFrom(ADDRESS, '02:00:00:00:00:02'),
    kind: fc.constantFrom('0150', '0151', 'press', 'again', 'name'),
    inResponse: fc.boolean(),
  });
  const check = (packets) => {
    const { hear, sent } = scan({ minIntervalMs: 86_400_000 });
    const last = new Map<string, string>();
    let presses = 0;
    packets.forEach(({ address, kind, inResponse }, time) => {
      const more = { address, ...(inResponse && RESPONSE) };
      if (kind === 'name') return hear(time, NAME, more);
      if (kind === 'press') presses += 1;
      const isPress = kind === 'press' || kind === 'again';
      const objects = isPress ? `00${presses.toString(16).padStart(2, '0')}3a01` : kind;
      const before = sent.length;
      hear(time, bthome(objects), more);
      expect(sent.length - before).toBe(last.get(address) === objects ? 0 : 1);
      last.set(address, objects);
    });
  };
  fc.assert(fc.property(fc.array(packet, { maxLength: 60, size: 'max' }), check), { numRuns: 200 });
});

it.each([
  ['HMSoft', 'HM-10'],
  ['iTAG', undefined],
])('waits for the name of a device with a serial service: %s', (name, model) => {
  const { hear, sent } = scan();
  hear(0, hex('0303 e0ff'));
  hear(1, section(0x09, Buffer.from(name)), RESPONSE);
  expect(sent.map(({ discovery }) => discovery.model)).toEqual([undefined, model]);
});

it('sends a numbered press once, however long its repeats go on', () => {
  const { hear, times } = scan();
  for (let time = 0; time <= 20_000; time += 500) hear(time, bthome('0001 3a01'));
  expect(times()).toEqual([0]);
});

it('holds back no press for the interval, though a button that slept gives it the same number', () => {
  const { hear, times } = scan({ minIntervalMs: 60_000 });
  for (const time of [0, 100, 10_000, 10_100]) hear(time, bthome('0000 3a01'));
  expect(times()).toEqual([0, 10_000]);
});

it('holds back the unchanged frames that a sensor sends between its readings', () => {
  const { hear, times } = scan({ minIntervalMs: 60_000 });
  const between = (byte) => section(0xff, hex(`ffff${byte}`));
  for (const time of [0, 2, 4]) {
    hear(time, bthome('0150'));
    hear(time + 1, between('01'));
  }
  hear(6, between('02'));
  hear(7, between('01'));
  expect(times()).toEqual([0, 1, 6, 7]);
});

it('does not take a sensor for a serial port because its scan response was heard first', () => {
  const { hear, sent } = scan();
  const nordicUart = section(0x07, hex('6e400001b5a3f393e0a9e50e24dcca9e').reverse());
  const other = { address: '02:00:00:00:00:02' };
  hear(0, nordicUart, RESPONSE);
  hear(1, bthome('0150'));
  hear(2, nordicUart, { ...RESPONSE, ...other });
  hear(3, hex('020106'), other);
  expect(sent.map(({ discovery }) => discovery.model)).toEqual([
    undefined,
    'BTHome sensor',
    undefined,
    'Nordic UART',
  ]);
});

it('reads a SwitchBot in a passive scan, once the list has its model', async () => {
  const directory = await openRegistry();
  const { hear, sent } = scan({ directory, passive: true, minIntervalMs: 0 });
  const advert = section(0xff, hex('6909 410203040506 0000 03 95 2d 00'));
  hear(0, advert);
  directory.sight(ADDRESS, { protocol: 'ble', model: 'Outdoor Meter' });
  hear(1, advert);
  expect(sent.map(({ payload }) => payload)).toEqual([{}, { temperature: 21.3, humidity: 45 }]);
});
