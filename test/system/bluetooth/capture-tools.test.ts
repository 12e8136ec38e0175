// Captures against the programs that users open and make them with: BlueZ's btmon, and Wireshark's tshark and editcap.
import { execFile } from 'node:child_process';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { expect, it } from 'vitest';
import { readCapture } from '../../../src/ble/radio/replay/capture-file';
import { advertCrc } from '../../../src/ble/radio/replay/link-crc';
import { startAir } from '../../support/bluetooth/air';
import { extendedEvent, extendedReport, legacyEvent, legacyReport } from '../../support/bluetooth/hci-events';
import { onTab, startNodeRed } from '../../support/node-red';
import { ADVERT_BY_LINK_TYPE, pcapng } from '../../support/bluetooth/pcap';
import { until } from '../../support/process';
import { scratchFolder } from '../../support/scratch';

const run = async (command: string, ...args: string[]) => (await promisify(execFile)(command, args)).stdout;
const fields = async (file: string, ...names: string[]) =>
  (await run('tshark', '-n', '-r', file, '-T', 'fields', ...names.flatMap((name) => ['-e', name])))
    .trim()
    .split('\n')
    .map((line) => line.split('\t').filter(Boolean));

async function eventsIn(file: string) {
  const all: { event: Buffer; time: number }[] = [];
  for await (const events of readCapture(file)) all.push(...events);
  return all.map(({ event, time }) => ({ event, after: Math.round(time - all[0].time) }));
}

it("records a controller's adverts for btmon and Wireshark, and plays what Wireshark saves", async () => {
  const air = await startAir();
  const recordFile = join(scratchFolder(), 'capture.btsnoop');
  const nodeRed = await startNodeRed({
    flow: onTab([
      { id: 'r', type: 'edge-radio', source: 'socket', address: air.address, recordFile },
      { id: 'scan', type: 'edge-ble-scan', radio: 'r', names: 'nobody', wires: [[], []] },
    ]),
  });
  await until(air.scanning, 'the scan');
  const started = Date.now();
  const events = [
    legacyEvent(legacyReport({ data: '050948616c6c' })),
    extendedEvent(extendedReport({ data: '050953686564' })),
  ];
  for (const event of events) {
    air.inject(Buffer.from([4, ...event]));
    await until(() => existsSync(recordFile) && readFileSync(recordFile).includes(event), 'the record');
  }
  await nodeRed.stop();

  expect(await run('btmon', '--no-pager', '-r', recordFile)).toMatch(
    /01:02:03:04:05:06[^]*Hall[^]*Extended[^]*Shed/,
  );
  const rows = await fields(recordFile, 'btcommon.eir_ad.entry.device_name', 'frame.time_epoch');
  expect(rows.map(([name]) => name)).toEqual(['Hall', 'Shed']);
  for (const [, seconds] of rows)
    expect(Number(seconds) * 1000).toSatisfy((ms) => ms >= started - 1 && ms <= Date.now());

  const recorded = await eventsIn(recordFile);
  expect(recorded.map(({ event }) => event)).toEqual(events);
  for (const format of ['pcap', 'nsecpcap', 'pcapng']) {
    await run('editcap', '-F', format, recordFile, `${recordFile}.${format}`);
    expect(await eventsIn(`${recordFile}.${format}`), format).toEqual(recorded);
  }
});

it('tests each link type with a packet that Wireshark reads alike', async () => {
  const file = join(scratchFolder(), 'capture');
  // Wireshark must be told what 157 is, and what the older Ubertooth's header wraps.
  const sections = Object.entries(ADVERT_BY_LINK_TYPE)
    .filter(([type]) => type !== '157' && type !== '192')
    .map(([type, packet]) => pcapng(Number(type), [packet]));
  writeFileSync(file, Buffer.concat(sections));
  const rows = await fields(
    file,
    'bthci_evt.bd_addr',
    'btle.advertising_address',
    'bthci_evt.rssi',
    'btle_rf.signal_dbm',
    'nordic_ble.rssi',
  );
  const heard = ['c6:05:04:03:02:01', '-60'];
  expect(rows.filter((row) => row.length > 0)).toEqual([
    heard,
    heard,
    heard.slice(0, 1),
    heard,
    heard,
    heard,
  ]);
  expect(await eventsIn(file)).toHaveLength(6);
});

it('finds the same CRCs wrong as Wireshark', async () => {
  const file = join(scratchFolder(), 'capture');
  const sound = Buffer.from(ADVERT_BY_LINK_TYPE[251]);
  sound.writeUIntLE(advertCrc(sound.subarray(4, -3)), sound.length - 3, 3);
  const flipped = Buffer.from(sound).fill(0x16, sound.length - 4, sound.length - 3);
  writeFileSync(file, pcapng(251, [sound, flipped]));
  const rows = await fields(file, 'btle.advertising_address', 'btle.crc.incorrect');
  expect(rows.filter((row) => row.length > 0).map((row) => row.length > 1)).toEqual([false, true]);
  expect(await eventsIn(file)).toHaveLength(1);
});
