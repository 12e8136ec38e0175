import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, onTestFinished, vi } from 'vitest';
import { systemClock } from '../../../../../src/base/clock';
import { ReplayRadio } from '../../../../../src/ble/radio/replay/replay-radio';
import { btsnoop, captureOf, legacyEvent, legacyReport } from '../../../../support/bluetooth/hci-events';
import { hex } from '../../../../support/hex';
import { scratchFolder } from '../../../../support/scratch';

const event = (n) => legacyEvent(legacyReport({ data: n.toString(16).padStart(4, '0') }));
const upTo = (count) => Array.from({ length: count }, (_, n) => n);

function play(bytes, options = {}) {
  const file = join(scratchFolder(), 'capture');
  if (bytes !== undefined) writeFileSync(file, bytes);
  const radio = new ReplayRadio({ file, speed: 0, loop: false, clock: systemClock, ...options });
  onTestFinished(() => radio.stop());
  const heard: number[] = [];
  const listen = () => radio.scan((reports) => heard.push(...reports.map(({ data }) => data.readUInt16BE())));
  radio.start();
  return { radio, heard, listen, file };
}

it.each([
  [1001, 3, '', 1],
  [1002, 3, '04', 1],
  [2001, 0x10003, '', 5],
])('plays only the events of link type %i', async (datalink, flags, prefix, otherFlags) => {
  const records = [
    { packet: event(9), flags: otherFlags },
    { packet: Buffer.concat([hex(prefix), event(1)]), flags },
  ];
  const { radio, heard, listen } = play(btsnoop(datalink, records));
  listen();
  await expect.poll(() => radio.state.kind).toBe('finished');
  expect(heard).toEqual([1]);
});

it('waits for a listener, then streams a long capture in small turns', async () => {
  const { radio, heard, listen } = play(captureOf(upTo(5000).map(event), 1000));
  await expect.poll(() => radio.state.kind).toBe('ready');
  listen();
  const sizes: number[] = [];
  radio.scan((reports) => sizes.push(reports.length));
  await expect.poll(() => radio.state.kind).toBe('finished');
  expect(heard).toEqual(upTo(5000));
  expect(Math.max(...sizes)).toBe(32);
});

it('waits for a busy listener, but not for one that has left', async () => {
  const { radio, heard, listen } = play(captureOf(upTo(100).map(event)));
  const waits: (() => void)[] = [];
  const busy = () =>
    heard.length === 32 * waits.length + 32 ? new Promise<void>((go) => waits.push(go)) : undefined;
  listen();
  const leave = radio.scan(() => {}, { active: false, busy });
  await expect.poll(() => waits).toHaveLength(1);
  expect(heard).toHaveLength(32);
  waits[0]();
  await expect.poll(() => waits).toHaveLength(2);
  expect(heard).toHaveLength(64);
  leave();
  await expect.poll(() => heard).toEqual(upTo(100));
});

it('keeps the pace of the capture, scaled, and stamps the time of playing', async () => {
  let time = 0;
  const after = (ms, action) => systemClock.after(0, () => action((time += ms)));
  const clock = { ...systemClock, now: () => time, elapsed: () => time, after };
  const { radio } = play(captureOf(upTo(3).map(event), 1000), { speed: 4, clock });
  const times: number[] = [];
  radio.scan((reports) => times.push(...reports.map(({ timestamp }) => timestamp)));
  await expect.poll(() => times).toEqual([0, 250, 500]);
});

it('plays up to the damage, and says so', async () => {
  const cut = captureOf(upTo(3).map(event)).subarray(0, -1);
  const once = play(cut);
  once.listen();
  await expect.poll(() => once.radio.state).toMatchObject({ error: { code: 'CAPTURE_TRUNCATED' } });
  expect(once.heard).toEqual([0, 1]);

  const onDamage = vi.fn();
  const looping = play(cut, { loop: true, onDamage });
  looping.listen();
  await expect.poll(() => looping.heard.slice(0, 6)).toEqual([0, 1, 0, 1, 0, 1]);
  expect(onDamage).toHaveBeenCalledOnce();
});

it.each([
  ['does not exist', undefined],
  ['is empty', ''],
  ['is text, not a btsnoop, pcap or pcapng capture', 'hello, this is some text'],
  ['is cut off within its header', hex('0a0d0d0a')],
  ['link type 1003', btsnoop(1003, [])],
  ['holds no adverts', captureOf([])],
])('reports "%s", and plays once the file is right', async (text, bytes) => {
  const clock = { ...systemClock, after: (_ms, action) => systemClock.after(5, action) };
  const { radio, heard, listen, file } = play(bytes, { clock });
  listen();
  await expect.poll(() => (radio.state as any).error?.message).toContain(text);
  writeFileSync(file, captureOf([event(1)]));
  await expect.poll(() => heard).toEqual([1]);
});
