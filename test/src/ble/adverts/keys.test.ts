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
  encryptedMiBeacon,
  service,
} from './frames';
import { ALL_SAMPLES } from './samples';

const COLD = miObject(0x1004, le(-125));
const OTHER_KEY = Buffer.alloc(16, 1);

describe.each([
  ['BTHome', encryptedBthome('4583ff', 1), { temperature: -12.5 }],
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

it("says that MiBeacon's old encryption cannot be read", () => {
  const frame = encryptedMiBeacon(0x055b, COLD, { version: 3 });
  expect(decode(frame, { key: KEY })?.problem).toBe('old encryption, not supported');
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
