// What goes wrong with noble used as it comes, where no other test shows that it does not here.
// docs/internals/testing.md lists all.
import { readFileSync } from 'node:fs';
import { expect, it, onTestFinished } from 'vitest';
import { OPCODE, startAir, STATUS } from '../../../../support/bluetooth/air';
import {
  commandStatus,
  connectionComplete,
  disconnectionComplete,
} from '../../../../support/bluetooth/packets';
import { legacyEvent, legacyReport } from '../../../../support/bluetooth/hci-events';
import { until } from '../../../../support/process';
import { PEER, socketOf, startRadio, startWithDevice } from './harness';

const CONNECTED = connectionComplete(STATUS.success, 0x40, true, PEER);
const advert = (fields: Parameters<typeof legacyReport>[0]) =>
  Buffer.from([0x04, ...legacyEvent(legacyReport(fields))]);

async function scanning() {
  const air = await startAir();
  const started = startRadio({ target: socketOf(air) });
  await until(air.scanning, 'the scan');
  return { air, ...started };
}

it.each([
  ['a disconnection in the tick of the connection', [CONNECTED, disconnectionComplete(0x40, STATUS.timeout)]],
  ['a connection event that is cut short', [Buffer.from([0x04, 0x3e, 6, ...CONNECTED.subarray(3, 9)])]],
])('survives %s, and connects again', async (_what, events) => {
  const { air, radio, open, states } = await startWithDevice({ connectMs: 2000 });
  const { pid } = radio;
  const stop = air.onCommand(({ opcode }) => {
    if (opcode !== OPCODE.connect) return true;
    air.inject(Buffer.concat([commandStatus(opcode, STATUS.success), ...events]));
    return false;
  });
  await expect(radio.connect(PEER)).rejects.toMatchObject({ code: 'CONNECT_FAILED' });
  stop();
  const { link, twin } = await until(() => open().catch(() => undefined), 'a link');
  expect(String(await link.read(twin))).toBe('twin');
  expect([radio.pid, states]).toEqual([pid, ['starting', 'ready']]);
});

it('keeps nothing for the addresses it hears', async () => {
  const { air, radio, reports } = await scanning();
  const megabytes = () =>
    Number(/VmRSS:\s*(\d+)/.exec(readFileSync(`/proc/${radio.pid}/status`, 'utf8'))![1]) / 1024;
  let next = 0;
  async function hear(batches: number) {
    for (let batch = 0; batch < batches; batch++) {
      const addresses = Array.from({ length: 2000 }, () => (next++).toString(16).padStart(12, '0'));
      air.inject(Buffer.concat(addresses.map((address) => advert({ address, data: '020106' }))));
      await until(() => reports.length === addresses.length, 'the adverts');
      reports.length = 0;
    }
  }
  await hear(10);
  const before = megabytes();
  // At noble's 1.5 KB each, these would take 90 MB.
  await hear(30);
  expect(megabytes() - before).toBeLessThan(30);
});

it('gives each advert by itself and whole, also after a scan response', async () => {
  const { air, reports } = await scanning();
  const sent = [
    { type: 0, data: '0409414243' + '03ff0102' + '03ff0304' },
    { type: 4, data: '020a00' },
    { type: 0, data: '020106' },
    { type: 0, data: '020106' },
  ];
  for (const fields of sent) air.inject(advert(fields));
  await expect
    .poll(() =>
      reports.map(({ scanResponse, data }) => ({ type: scanResponse ? 4 : 0, data: data.toString('hex') })),
    )
    .toEqual(sent);
});

it("does not swallow a listener's error, as noble does with those of `discover`", async () => {
  const air = await startAir();
  const { radio } = startRadio({ target: socketOf(air) });
  await until(air.scanning, 'the scan');
  const fault = new Error('of the listener');
  const caught: unknown[] = [];
  process.setUncaughtExceptionCaptureCallback((error) => caught.push(error));
  onTestFinished(() => process.setUncaughtExceptionCaptureCallback(null));
  const stop = radio.scan(
    () => {
      stop();
      throw fault;
    },
    { active: false },
  );
  air.inject(advert({ data: '020106' }));
  await expect.poll(() => caught).toEqual([fault]);
});
