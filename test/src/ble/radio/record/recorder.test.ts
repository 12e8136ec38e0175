import { readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { systemClock } from '../../../../../src/base/clock';
import { Recorder } from '../../../../../src/ble/radio/record/recorder';
import { captureOf, legacyEvent, legacyReport } from '../../../../support/bluetooth/hci-events';
import { scratchFolder } from '../../../../support/scratch';

const YEAR_2000 = Date.UTC(2000, 0, 1);
const events = (...values: string[]) => values.map((data) => legacyEvent(legacyReport({ data })));

async function record(file: string, values: string[], maxBytes = 1e6) {
  const warnings: string[] = [];
  const recorder = new Recorder({ file, maxBytes, clock: systemClock, onEnd: (why) => warnings.push(why) });
  recorder.add(Buffer.concat(events(...values)), YEAR_2000);
  await recorder.stop();
  return warnings;
}

const newFile = () => join(scratchFolder(), 'capture');

it('adds to an earlier recording, less the half record of a power cut', async () => {
  const file = newFile();
  expect(await record(file, ['01', '02'])).toEqual([]);
  writeFileSync(file, readFileSync(file).subarray(0, -3));
  expect(await record(file, ['03'])).toEqual([]);
  expect(readFileSync(file)).toEqual(captureOf(events('01', '03')));
});

it('stops at the last whole record that fits, and says so', async () => {
  const file = newFile();
  const two = captureOf(events('01', '02'));
  for (const values of [['01', '02', '03', '04'], ['05']]) {
    expect(await record(file, values, two.length + 30)).toEqual([expect.stringContaining('it is full')]);
    expect(readFileSync(file)).toEqual(two);
  }
});

it('writes while it runs', async () => {
  const file = newFile();
  const recorder = new Recorder({ file, maxBytes: 1e6, clock: systemClock, onEnd: expect.unreachable });
  recorder.add(events('01')[0], YEAR_2000);
  await expect.poll(() => readFileSync(file)).toEqual(captureOf(events('01')));
  await recorder.stop();
});

it.each([
  ['something other than a recording', Buffer.from('[{"id":"tab","type":"tab"}]')],
  ['damaged at byte 16', Buffer.concat([captureOf([]), Buffer.alloc(1000, 0xff)])],
])('leaves a file alone that is %s', async (text, bytes) => {
  const file = newFile();
  writeFileSync(file, bytes);
  expect(await record(file, ['01'])).toEqual([expect.stringContaining(text)]);
  expect(readFileSync(file)).toEqual(bytes);
});

it('names a path that cannot be written', async () => {
  const folder = scratchFolder();
  expect(await record(join(folder, 'no', 'capture'), ['01'])).toEqual([
    expect.stringContaining('folder does not exist'),
  ]);
  expect(await record(folder, ['01'])).toEqual([expect.stringContaining('not a plain file')]);
  expect(statSync(folder).isDirectory()).toBe(true);
});
