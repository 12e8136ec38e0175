import { onTestFinished } from 'vitest';
import { systemClock } from '../../../../../src/base/clock';
import { NobleRadio, type NobleRadioOptions } from '../../../../../src/ble/radio/noble/noble-radio';
import type { AdvertReport } from '../../../../../src/ble/radio/radio';
import { startAir, type Air } from '../../../../support/bluetooth/air';
import { bundle } from '../../../../support/bluetooth/bundle';
import { until } from '../../../../support/process';
import { characteristicsOf, testDevice } from '../contract-device';

export const entry = bundle('src/ble/radio/noble/child/main.ts');
export const PEER = { address: 'a4:c1:38:00:00:01', addressType: 'public' } as const;

/** A scanning radio that stops with the test. `states` holds each kind of state, or the code of a fault. */
export function startRadio(options: Pick<NobleRadioOptions, 'target'> & Partial<NobleRadioOptions>) {
  const deadlines = { firstRetryMs: 50, longestRetryMs: 200, ...options.deadlines };
  const radio = new NobleRadio({ maxLinks: 5, clock: systemClock, entry, ...options, deadlines });
  const states: string[] = [];
  const reports: AdvertReport[] = [];
  radio.stateChanged.listen((state) => states.push(state.kind === 'fault' ? state.error.code : state.kind));
  const stopScan = radio.scan((batch) => reports.push(...batch), { active: false });
  onTestFinished(() => radio.stop());
  radio.start();
  return {
    radio,
    states,
    reports,
    stopScan,
    async reaches(state: string) {
      await until(
        () => states.at(-1) === state,
        () => `${state} after ${states}`,
        20_000,
      );
      return radio.state.kind === 'fault' ? radio.state.error : undefined;
    },
  };
}

export const socketOf = (air: Air) => ({ source: 'socket', address: air.address }) as const;

/** A ready radio, and one bleno device in its range. */
export async function startWithDevice(deadlines?: NobleRadioOptions['deadlines']) {
  const air = await startAir();
  const device = testDevice(PEER);
  const started = startRadio({ target: socketOf(air), deadlines });
  await air.add(device);
  await started.reaches('ready');
  async function open() {
    const link = await started.radio.connect(PEER);
    return { link, ...(await characteristicsOf(link)) };
  }
  return { air, device, open, ...started };
}
