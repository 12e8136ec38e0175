import { afterEach, beforeEach, expect, it, vi } from 'vitest';
import { systemClock as clock } from '../../../../../src/base/clock';
import { demoDevices } from '../../../../../src/ble/radio/simulated/demo-devices';
import { hm10 } from '../../../../../src/ble/radio/simulated/hm10';
import { SimulatedRadio } from '../../../../../src/ble/radio/simulated/simulated-radio';

const TAG = '54:6c:0e:52:f3:01';
const SERIAL = '20:91:48:4c:5a:04';
let radio: SimulatedRadio;

beforeEach(() => {
  vi.useFakeTimers();
  radio = new SimulatedRadio({ devices: demoDevices(clock), maxLinks: 1, clock });
  radio.start();
});

afterEach(async () => {
  await radio.stop();
  const timers = vi.getTimerCount();
  vi.useRealTimers();
  expect(timers).toBe(0);
});

async function connect(address) {
  const link = await radio.connect({ address, addressType: 'public' });
  const all = (await link.discover()).flatMap((service) => service.characteristics);
  return { link, find: (id) => all.find(({ uuid }) => uuid === id || uuid.startsWith(`f000${id}`))! };
}

it('advertises five fixed addresses and a rotating one, in legal sizes', () => {
  const reports: any[] = [];
  radio.scan((batch) => reports.push(...batch), { active: true });
  vi.advanceTimersByTime(100_000);
  const addresses = [...new Set(reports.map(({ address }) => address))];
  const rotating = addresses.slice(4).filter((address) => address !== 'd0:39:72:c8:be:06');
  expect(addresses.slice(0, 4)).toEqual([TAG, 'a4:c1:38:7b:10:02', 'd4:2b:91:6e:0c:03', SERIAL]);
  expect(addresses).toContain('d0:39:72:c8:be:06');
  expect(rotating.length).toBeGreaterThan(3);
  for (const address of rotating) expect(address).toMatch(/^[4-7]/);
  expect(reports.filter(({ data }) => data.length > 31)).toEqual([]);
});

it.each([
  ['aa01', 'aa02', [1], (data) => data.readInt16LE(2) / 128, 22.5, 1.6],
  ['aa21', 'aa22', [1], (data) => data.readUInt16LE(2) / 655.36, 46, 6.1],
  ['aa41', 'aa42', [1], (data) => data.readUIntLE(3, 3) / 100, 1012, 3.1],
  ['aa71', 'aa72', [1], (data) => ((data.readUInt16LE() & 0xfff) << (data[1] >> 4)) / 100, 320, 81],
  ['aa81', 'aa82', [0x7f, 2], (data) => data.readInt16LE(10) / 4096, 1, 0.03],
])(
  'gives zeros from %s until it is switched on, then drifts',
  async (id, config, on, convert, middle, swing) => {
    const { link, find } = await connect(TAG);
    const values: number[] = [];
    await link.subscribe(find(id), (data) => values.push(convert(data)));
    await vi.advanceTimersByTimeAsync(3000);
    expect((await link.read(find(id))).toString('hex')).toMatch(/^0+$/);
    await link.write(find(config), Buffer.from(on), true);
    await vi.advanceTimersByTimeAsync(120_000);
    expect(values).toHaveLength(120);
    expect(new Set(values).size).toBeGreaterThan(1);
    for (const value of values) expect(Math.abs(value - middle)).toBeLessThan(swing);

    await link.disconnect();
    expect(convert(await (await connect(TAG)).link.read(find(id)))).toBe(0);
  },
);

it('echoes from the HM-10 in packets of 20 bytes', async () => {
  const { link, find } = await connect(SERIAL);
  const packets: string[] = [];
  await link.subscribe(find('ffe1'), (data) => packets.push(String(data)));
  await link.write(find('ffe1'), Buffer.from('a'.repeat(20) + 'b\n'), true);
  expect(packets).toEqual(['a'.repeat(20), 'b\n']);
});

it('connects to a device that comes into range, and loses it when it leaves', async () => {
  const connecting = connect('00:00:00:00:00:09');
  await vi.advanceTimersByTimeAsync(500);
  const leave = radio.add(hm10(clock, '00:00:00:00:00:09'));
  await vi.advanceTimersByTimeAsync(100);
  const { link } = await connecting;
  await expect(connect(TAG)).rejects.toThrow('no link free');
  leave();
  expect(await link.closed).toMatchObject({ code: 'LINK_LOST' });
});
