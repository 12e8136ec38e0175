// Runs in the guest: the built radio on adapter 0, reporting to the job that started it.
import { createRequire } from 'node:module';
import { setTimeout as sleep } from 'node:timers/promises';
import { systemClock } from '../../../src/base/clock';
import type { AdvertReport, Radio } from '../../../src/ble/radio/radio';
import { until } from '../../support/process';

const { NobleRadio } = createRequire(__filename)('/checkout/dist/src/ble/radio/noble/noble-radio.js');
const radio: Radio = new NobleRadio({
  target: { source: 'hci', adapter: 0, exclusive: process.argv[2] === 'exclusive' },
  maxLinks: 1,
  clock: systemClock,
});
let heard: AdvertReport | undefined;

async function visit() {
  const advert = await until(() => heard, 'an advert');
  const link = await radio.connect(advert);
  // Unless a socket holds it, Linux ends a link after 2 s, or after 4 s on the peripheral's side.
  await sleep(4500);
  const [echo] = (await link.discover()).find(({ uuid }) => uuid === 'ffe0')!.characteristics;
  const notified: Buffer[] = [];
  await link.subscribe(echo, (data) => notified.push(data));
  await link.write(echo, Buffer.from('0123456789'.repeat(50)), true);
  const value = await link.read(echo);
  await until(() => notified.length, 'a notification');
  await link.disconnect();
  return { advert: advert.data.toString('hex'), read: String(value), notified: String(notified[0]) };
}

radio.stateChanged.listen((state) => {
  const { code, status, message } = state.kind === 'fault' ? state.error : ({} as Record<string, undefined>);
  if (process.connected) process.send!({ state: { kind: state.kind, code, status, message } });
});
radio.scan((reports) => (heard ??= reports.find((report) => report.connectable)), { active: true });
radio.start();
// The second visit shows that the first left nothing behind in the kernel.
process.on('message', async () => process.send!({ visit: await visit().then(visit).catch(String) }));
process.on('disconnect', () => void radio.stop());
