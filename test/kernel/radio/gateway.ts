// Runs in the guest: the built radio on adapter 0, reporting to the job that started it.
import { createRequire } from 'node:module';
import { systemClock } from '../../../src/base/clock';
import type { AdvertReport, Radio } from '../../../src/ble/radio/radio';
import { until } from '../../support/process';

const { NobleRadio } = createRequire(__filename)('/checkout/dist/src/ble/radio/noble/noble-radio.js');
const radio: Radio = new NobleRadio({
  target: { source: 'hci', adapter: 0 },
  maxLinks: 1,
  clock: systemClock,
});
let heard: AdvertReport | undefined;

async function visit() {
  const advert = await until(() => heard, 'an advert');
  return { advert: advert.data.toString('hex') };
}

radio.stateChanged.listen((state) => {
  const { code, status, message } = state.kind === 'fault' ? state.error : ({} as Record<string, undefined>);
  if (process.connected) process.send!({ state: { kind: state.kind, code, status, message } });
});
radio.scan((reports) => (heard ??= reports.find((report) => report.connectable)), { active: true });
radio.start();
process.on('message', async () => process.send!({ visit: await visit() }));
process.on('disconnect', () => void radio.stop());
