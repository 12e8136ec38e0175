import { expect, onTestFinished } from 'vitest';
import { systemClock } from '../../../src/base/clock';
import { BluezRadio } from '../../../src/ble/radio/bluez/bluez-radio';
import type { AdvertReport, Radio } from '../../../src/ble/radio/radio';
import { testDevice } from '../../src/ble/radio/contract-device';

export const sensor = (last = '01') =>
  testDevice({ address: `a4:c1:38:00:00:${last}`, addressType: 'public' });

/** Its kind, or the code of its fault. */
export const stateOf = ({ state }: Pick<Radio, 'state'>) =>
  state.kind === 'fault' ? state.error.code : state.kind;

export const reaches = (radio: Pick<Radio, 'state'>, state: string) =>
  expect.poll(() => stateOf(radio)).toBe(state);

export function radioOn(busAddress: string, more = {}) {
  const warnings: string[] = [];
  const warn = (message: string) => warnings.push(message);
  const radio = new BluezRadio({ busAddress, adapter: 0, maxLinks: 5, clock: systemClock, warn, ...more });
  onTestFinished(() => radio.stop());
  return Object.assign(radio, { warnings });
}

export async function readyRadio(busAddress: string, more = {}) {
  const radio = radioOn(busAddress, more);
  radio.start();
  await reaches(radio, 'ready');
  return radio;
}

export function listenTo(radio: Radio, active = true) {
  const reports: AdvertReport[] = [];
  const stop = radio.scan((batch) => reports.push(...batch), { active });
  const hears = async (count = 1) => {
    reports.length = 0;
    await expect.poll(() => reports.length).toBeGreaterThanOrEqual(count);
    return reports;
  };
  return { reports, stop, hears };
}
