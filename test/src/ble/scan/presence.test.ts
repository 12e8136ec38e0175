import { afterEach, beforeEach, expect, it, vi } from 'vitest';
import { systemClock } from '../../../../src/base/clock';
import { Presence } from '../../../../src/ble/scan/presence';
import { ADDRESS, bthome, iBeacon, NAME, RESPONSE, scan } from './harness';

beforeEach(() => void vi.useFakeTimers({ now: 0 }));
afterEach(() => void vi.useRealTimers());

function track(options = {}, scanOptions = {}) {
  const sent: any[] = [];
  const clock = { ...systemClock, elapsed: () => Date.now() };
  const settings = { enterRssi: -70, hysteresisDb: 5, smoothing: 1, graceMs: 3000 };
  const around = {
    isRadioDown: () => false,
    isAlwaysTracked: () => false,
    send: (message) => sent.push(message),
  };
  const presence = new Presence({ clock, ...settings, ...around, ...options });
  const { hear } = scan({ presence, minIntervalMs: 60_000, ...scanOptions });
  return {
    sent,
    hear: (data, more = {}) => hear(Date.now(), data, more),
    /** One advert a second; `undefined` is a second of silence. */
    play(...strengths) {
      for (const rssi of strengths) {
        if (rssi !== undefined) hear(Date.now(), iBeacon(), { rssi });
        vi.advanceTimersByTime(1000);
      }
      return sent.map(({ event, timestamp }) => `${event} ${timestamp / 1000}`).join(', ');
    },
  };
}

const _ = undefined;

it.each([
  ['enters at the threshold, and exits on silence', {}, [-71, -70, _, _, _, _], 'enter 1, exit 4'],
  ['stays within the margin', {}, [-60, -75, -75, -75, -75, -75], 'enter 0'],
  [
    'exits when weak, and needs the threshold again',
    {},
    [-60, -76, -76, -76, -72, -70],
    'enter 0, exit 3, enter 5',
  ],
  ['forgives a gap within the grace period', {}, [-60, _, -60, -90, -60, _], 'enter 0'],
  ['ignores a spike', { smoothing: 5 }, [-85, -85, -85, -85, -50, -85], ''],
  ['follows a real approach', { smoothing: 3 }, [-85, -85, -85, -60, -60, -60], 'enter 5'],
  ['reaches a steady signal on the threshold', { smoothing: 2 }, [-74, -70, -70, -70], 'enter 3'],
  ['takes no unknown strength for near', {}, [null, null], ''],
  ['needs no strength without a threshold', { enterRssi: _ }, [null, -100, _, _, _], 'enter 0, exit 4'],
])('%s', (_title, options, strengths, expected) => expect(track(options).play(...strengths)).toBe(expected));

it('says who came and went, in a form that a gate can sort', () => {
  const { play, sent } = track();
  play(-60, _, _, _);
  const common = { topic: ADDRESS, device: { id: ADDRESS, name: null } };
  expect(sent).toMatchObject([
    { ...common, payload: { present: true, rssi: -60 }, discovery: { model: 'iBeacon', absent: false } },
    { ...common, payload: { present: false, rssi: -60 }, discovery: { absent: true } },
  ]);
});

it('starts the grace period anew after an outage of the radio', () => {
  expect(track({ isRadioDown: () => Date.now() <= 4000 }).play(-60, _, _, _, _, _, _, _)).toBe(
    'enter 0, exit 7.5',
  );
});

it('tracks neither what the filters refuse nor a rotating stranger', () => {
  const { hear, sent } = track({}, { filters: { names: ['hall'] } });
  hear(bthome('0150'));
  hear(NAME, { address: '42:00:00:00:00:01', addressType: 'random' });
  expect(sent).toEqual([]);
  hear(NAME, RESPONSE);
  expect(sent).toMatchObject([{ event: 'enter', device: { name: 'Hall' } }]);
});

it('bounds a crowd, with an exit for each enter and room for a device that matters', () => {
  const { hear, play, sent } = track({ isAlwaysTracked: (id) => id === ADDRESS });
  for (let n = 0; n < 12_000; n++) hear(NAME, { address: String(n) });
  play(-60, _, _, _);
  const count = (wanted) => sent.filter(({ event }) => event === wanted).length;
  expect([count('enter'), count('exit'), sent.at(-1).topic]).toEqual([10_001, 10_001, ADDRESS]);
});
