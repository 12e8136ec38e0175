import { expect, it } from 'vitest';
import { OPCODE, startAir } from '../../../../support/bluetooth/air';
import { commandComplete, commandStatus, connectionComplete } from '../../../../support/bluetooth/packets';
import {
  extendedEvent,
  extendedReport,
  legacyEvent,
  legacyReport,
} from '../../../../support/bluetooth/hci-events';
import { hex } from '../../../../support/hex';
import { until } from '../../../../support/process';
import { PEER, socketOf, startRadio, startWithDevice } from './harness';

const h4 = (event: Buffer) => Buffer.from([0x04, ...event]);
const scanStarts = (air) =>
  air.commands.filter(({ opcode, parameters }) => opcode === OPCODE.enableScan && parameters[0] === 1).length;

it('replaces a killed process, failing its links and resuming the scan', async () => {
  const { radio, open, states, reports, reaches } = await startWithDevice();
  const { link, mute } = await open();
  const read = expect(link.read(mute)).rejects.toMatchObject({ code: 'LINK_LOST' });
  process.kill(radio.pid!, 'SIGKILL');
  await read;
  expect(await link.closed).toMatchObject({ code: 'LINK_LOST' });
  reports.length = 0;
  await reaches('ready');
  await expect.poll(() => reports.length).toBeGreaterThan(0);
  await open();
  expect(states).toEqual(['starting', 'ready', 'RADIO_CRASHED', 'ready']);
});

it('replaces a process that is stuck', async () => {
  const { radio, reaches } = startRadio({ target: socketOf(await startAir()), deadlines: { stuckMs: 2000 } });
  await reaches('ready');
  const stuck = radio.pid!;
  process.kill(stuck, 'SIGSTOP');
  await until(() => radio.pid !== stuck, 'another process');
  await reaches('ready');
  expect(() => process.kill(stuck, 0)).toThrow('ESRCH');
});

it('leaves no process, scan or link when stopped, even right after starting', async () => {
  const { air, radio, open, stopScan } = await startWithDevice();
  await open();
  stopScan();
  await expect.poll(air.scanning).toBe(false);
  const pid = radio.pid!;
  await radio.stop();
  expect(() => process.kill(pid, 0)).toThrow('ESRCH');
  expect(air.commands.filter(({ opcode }) => opcode === OPCODE.disconnect)).toHaveLength(1);

  radio.start();
  const next = await until(() => radio.pid, 'a process');
  await radio.stop();
  expect(() => process.kill(next, 0)).toThrow('ESRCH');
});

it('restarts a silent scan, then the process, and then leaves a quiet room in peace', async () => {
  const air = await startAir();
  const { radio, states, reports } = startRadio({ target: socketOf(air), deadlines: { silenceMs: 150 } });
  await until(() => scanStarts(air) > 3, 'restarts of the scan');
  expect(states).toEqual(['starting', 'ready']);

  const first = radio.pid;
  air.inject(h4(legacyEvent(legacyReport({}))));
  await until(() => states.length === 4, 'a restart of the process');
  const before = scanStarts(air);
  await until(() => scanStarts(air) > before + 4, 'more restarts of the scan');
  expect(states).toEqual(['starting', 'ready', 'starting', 'ready']);
  expect(radio.pid).not.toBe(first);
  expect(reports).toHaveLength(1);
});

it('keeps a link through any silence', async () => {
  const { air, open, states } = await startWithDevice({ silenceMs: 300 });
  const { link, twin } = await open();
  const [before, stateCount] = [scanStarts(air), states.length];
  await until(() => scanStarts(air) > before + 3, 'restarts of the scan');
  expect(String(await link.read(twin))).toBe('twin');
  expect(states).toHaveLength(stateCount);
});

it('delivers a flood whole and in order, and survives packets that are cut short', async () => {
  const air = await startAir();
  const { states, reports } = startRadio({ target: socketOf(air) });
  await until(air.scanning, 'the scan');
  const cut = [
    '04 3e 03 01 00 40',
    '04 3e 00',
    '04 05 01 00',
    '04 0e 01 01',
    '04 13 01 09',
    '04 3e 02 02 05',
  ];
  for (const packet of [...cut, '02 4020 0100 00', '01 0c20 00']) air.inject(hex(packet));
  const values = Array.from({ length: 20_000 }, (_, index) => index.toString(16).padStart(8, '0'));
  air.inject(Buffer.concat(values.map((data) => h4(legacyEvent(legacyReport({ data }))))));
  air.inject(h4(extendedEvent(extendedReport({ data: 'aa' }), extendedReport({ data: 'bbcc' }))));
  await expect.poll(() => reports.length).toBe(values.length + 2);
  expect(reports.map(({ data }) => data.toString('hex'))).toEqual([...values, 'aa', 'bbcc']);
  expect(states).toEqual(['starting', 'ready']);
});

it('dials only a device that it hears, and cancels an attempt that hangs', async () => {
  const { air, radio, open, reports } = await startWithDevice({ connectMs: 1500 });
  const sent = (wanted: number) => air.commands.filter(({ opcode }) => opcode === wanted).length;
  const ghost = { address: '01:02:03:04:05:06', addressType: 'public' } as const;
  const attempt = expect(radio.connect(ghost)).rejects.toThrow(/was heard, but did not answer/);
  reports.length = 0;
  await until(() => reports.length > 1, 'adverts during the attempt');
  expect(sent(OPCODE.connect)).toBe(0);
  air.inject(h4(legacyEvent(legacyReport({ address: ghost.address }))));
  await attempt;
  await open();
  expect(sent(OPCODE.cancelConnect)).toBe(1);
  await expect.poll(air.scanning).toBe(true);
});

it('hangs up a link that comes about as its attempt is cancelled', async () => {
  const { air, radio, open } = await startWithDevice();
  const attempt = new AbortController();
  const stop = air.onCommand(({ opcode }) => void (opcode === OPCODE.connect && attempt.abort()));
  await expect(radio.connect(PEER, attempt.signal)).rejects.toThrow(/cancelled/);
  stop();
  await expect.poll(() => air.commands.some(({ opcode }) => opcode === OPCODE.disconnect)).toBe(true);
  await open();
  expect(air.links()).toEqual([PEER.address]);
});

it('uses the extended commands where the controller has them, and names its refusal to connect', async () => {
  const air = await startAir();
  air.onCommand(({ opcode }) => {
    if (opcode === OPCODE.readCommands) air.inject(commandComplete(opcode, 0, Array(64).fill(0xff)));
    else if (opcode === 0x2041 || opcode === 0x2042) air.inject(commandComplete(opcode, 0));
    else if (opcode === 0x2043) {
      air.inject(Buffer.concat([commandStatus(opcode, 0), connectionComplete(0x3e, 0, true, PEER)]));
    } else return true;
    if (opcode === 0x2042) air.inject(h4(extendedEvent(extendedReport({ type: 1, address: PEER.address }))));
    return false;
  });
  const { radio, reaches } = startRadio({ target: socketOf(air) });
  await reaches('ready');
  await expect(radio.connect(PEER)).rejects.toThrow(/HCI status 0x3e/);
  const last = (wanted: number) => air.commands.findLast(({ opcode }) => opcode === wanted)?.parameters;
  expect(last(0x2041)).toEqual(hex('00 00 01 00 3000 3000'));
  const phy = '3000 3000 0c00 1800 0000 9001 0000 0000';
  expect(last(0x2043)).toEqual(hex(`00 00 00 01000038c1a4 01 ${phy}`));
  expect(last(OPCODE.enableScan)).toBeUndefined();
});
