import { describe, expect, it } from 'vitest';
import { ReplayGuard } from '../../../../src/ble/adverts/replay-guard';
import {
  bytes,
  decode,
  KEY,
  le,
  miObject,
  encryptedAtc,
  encryptedBthome,
  encryptedBthomeV1,
  countedAtc,
  OLD_KEY,
  oldMiBeacon,
  encryptedMiBeacon,
  service,
} from './frames';
import { ALL_SAMPLES } from './samples';

const COLD = miObject(0x1004, le(-125));
const OTHER_KEY = Buffer.alloc(16, 1);

describe.each([
  ['BTHome', encryptedBthome('4583ff', 1), { temperature: -12.5 }],
  ['BTHome v1', encryptedBthomeV1('23021efb', 1), { temperature: -12.5 }],
  ['ATC', encryptedAtc(55, 91, 0x80 + 78), { temperature: -12.5, humidity: 45.5, battery: 78 }],
  ['pvvx', encryptedAtc(le(-1250), le(4550), 78, 0), { temperature: -12.5, humidity: 45.5, battery: 78 }],
  ['MiBeacon 4', encryptedMiBeacon(0x055b, COLD, { version: 4 }), { temperature: -12.5 }],
  ['MiBeacon 5', encryptedMiBeacon(0x055b, COLD, { withAddress: false }), { temperature: -12.5 }],
])('encrypted %s', (_format, frame, payload) => {
  it('is read with its key', () => {
    expect(decode(frame, { key: KEY })?.payload).toEqual(payload);
  });

  it.each([
    [undefined, 'needs key'],
    [OTHER_KEY, 'wrong key'],
    [KEY.subarray(0, 12), 'wrong key'],
  ])('tells of a missing or wrong key (%#)', (key, problem) => {
    expect(decode(frame, { key })).toMatchObject({ problem });
    expect(decode(frame, { key })?.payload).toBeUndefined();
  });

  it('gives nothing once it is cut short, or its values or tag are changed', () => {
    const body = frame.subarray(1);
    for (let end = 0; end < body.length; end++)
      expect(decode(bytes(end, body.subarray(0, end)), { key: KEY })?.payload).toBeUndefined();
    // MiBeacon does not authenticate its two bytes of flags.
    for (let at = 6; at < frame.length; at++) {
      const changed = Buffer.from(frame);
      changed[at] ^= 1;
      expect(decode(changed, { key: KEY })?.payload).toBeUndefined();
    }
  });
});

it('refuses every plain reading from a device that has a key', () => {
  const adverts = ALL_SAMPLES.filter(({ payload }) => payload).map(({ sections }) => bytes(...sections));
  for (const advert of [service(0xfcd2, '40 0150'), ...adverts]) {
    const decoded = decode(advert, { key: KEY });
    expect([decoded?.problem, decoded?.payload]).toEqual(['not encrypted', undefined]);
  }
});

it("reads MiBeacon's old encryption with its shorter key, and notices a wrong one", () => {
  const frame = oldMiBeacon(0x03b6, miObject(0x1001, '00 fe 04'));
  expect(decode(frame, { key: OLD_KEY })?.payload).toEqual({ dimmer: -2 });
  const problems = [undefined, KEY, OTHER_KEY.subarray(0, 12)].map((key) => decode(frame, { key })?.problem);
  expect(problems).toEqual(['needs key', 'wrong key', 'wrong key']);
});

describe('other counters', () => {
  const atc = (counter) => countedAtc(counter, 55, 91, 78);
  const mi = (counter, version = 5) => encryptedMiBeacon(0x055b, COLD, { counter, version });
  function listener() {
    const clock = { now: 0, elapsed: () => clock.now };
    const counters = new ReplayGuard(clock);
    const hears = (frameOf, counts: number[]) =>
      counts.filter((count) => decode(frameOf(count), { key: KEY, counters })?.payload);
    return { clock, hears };
  }

  it.each([
    ['BTHome v1', (count) => encryptedBthomeV1('020150', count)],
    ['MiBeacon 5', mi],
  ])('of %s count once, and only upward', (_format, frameOf) => {
    expect(listener().hears(frameOf, [255, 255, 256, 255, 9000, 257])).toEqual([255, 256, 9000]);
  });

  it.each([
    ['ATC', atc],
    ['MiBeacon 4', (count) => mi(count, 4)],
  ])('of %s go round, and catch up after a long gap', (_format, frameOf) => {
    const { clock, hears } = listener();
    expect(hears(frameOf, [250, 250, 249, 255, 0, 255, 100, 0])).toEqual([250, 255, 0, 100]);
    clock.now += 5 * 60_000;
    expect(hears(frameOf, [255, 0, 1, 2])).toEqual([1, 2]);
  });

  it('are kept apart for each format of a device', () => {
    const { hears } = listener();
    expect([...hears(mi, [9000]), ...hears(atc, [5]), ...hears(mi, [8999])]).toEqual([9000, 5]);
  });

  it('are not got round by calling a MiBeacon 5 a 4', () => {
    const { hears } = listener();
    hears(mi, [0x1200]);
    expect(hears((count) => mi(count, 4), [0x1105])).toEqual([]);
  });
});

describe('BTHome counters', () => {
  function listener() {
    const clock = { now: 0, elapsed: () => clock.now };
    const counters = new ReplayGuard(clock);
    const hears = (counts: number[], objects = '0150', key = KEY) =>
      counts.filter((count) => decode(encryptedBthome(objects, count, key), { key, counters })?.payload);
    return { clock, counters, hears };
  }

  it('count once, and only upward', () => {
    const { counters, hears } = listener();
    expect(hears([5, 5, 6, 5, 1, 2, 3, 2 ** 32 - 1, 7])).toEqual([5, 6, 2 ** 32 - 1]);
    expect(decode(encryptedBthome('0150', 6), { key: KEY, counters })).toMatchObject({ replayed: true });
  });

  it('are not raised by a forgery', () => {
    const { counters, hears } = listener();
    decode(encryptedBthome('0150', 9000, OTHER_KEY), { key: KEY, counters });
    expect(hears([5])).toEqual([5]);
  });

  it('start again with a new key', () => {
    const { hears } = listener();
    hears([9000]);
    expect(hears([1], '0150', OTHER_KEY)).toEqual([1]);
  });

  it('start again after a change of battery, but not for one recorded packet', () => {
    const { clock, hears } = listener();
    hears([9000]);
    clock.now += 5 * 60_000;
    expect(hears([9000, 8000, 8000, 8000, 9000])).toEqual([]);
    expect(hears([400, 400, 401, 402, 403])).toEqual([402, 403]);
  });

  it('start again for a button only near zero', () => {
    const { clock, hears } = listener();
    hears([9000], '3a01');
    clock.now += 86_400_000;
    expect(hears([8001, 8002, 8003, 8004, 1, 2, 3], '3a01')).toEqual([3]);
  });
});
