import { once } from 'node:events';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { systemClock } from '../../../../../src/base/clock';
import { BlenoPeripheral } from '../../../../../src/ble/radio/bleno/bleno-peripheral';
import { H4Framer } from '../../../../../src/ble/radio/hci/h4-framer';
import { connectH4 } from '../../../../../src/ble/radio/hci/h4-socket';
import { AttRefusal, type VirtualCharacteristic } from '../../../../../src/ble/radio/virtual-device';
import { ATT, startAir, type Air } from '../../../../support/bluetooth/air';
import { bareNoble } from '../../../../support/bluetooth/bare-noble';
import { bundle } from '../../../../support/bluetooth/bundle';
import { hex } from '../../../../support/hex';
import { launch, until } from '../../../../support/process';

const ADDRESS = '54:6c:0e:00:00:01';
const advert = (address = ADDRESS) => ({
  address,
  addressType: 'public' as const,
  data: hex('020106'),
  scanResponse: hex('0409546167'),
  rssi: -61,
});
const device = (characteristics: VirtualCharacteristic[], address = ADDRESS) => ({
  advertIntervalMs: 50,
  advert: () => advert(address),
  services: [{ uuid: 'aa00', characteristics }],
});

async function connect(central: Awaited<ReturnType<typeof bareNoble>>, address = ADDRESS) {
  const peripheral = await until(() => central.heard.get(address), 'an advert');
  await peripheral.connectAsync();
  const { characteristics } = await peripheral.discoverSomeServicesAndCharacteristicsAsync(['aa00'], []);
  return { peripheral, characteristics };
}

async function linked(air: Air, characteristics: VirtualCharacteristic[], more = {}) {
  const tag = await air.add({ ...device(characteristics), ...more });
  const central = await bareNoble(air.address);
  return { tag, central, ...(await connect(central)) };
}

describe('a device in bleno, seen by noble', () => {
  it('is discovered without a value being touched, then serves long reads and writes', async () => {
    const air = await startAir({ transport: 'tcp' });
    let value: Buffer = Buffer.alloc(0);
    const read = vi.fn(() => value);
    const { peripheral, characteristics } = await linked(air, [
      { uuid: 'aa01', properties: ['read', 'write'], read, write: (data) => void (value = data) },
    ]);
    expect(peripheral.advertisement.localName).toBe('Tag');
    expect(await peripheral.updateRssiAsync()).toBe(-61);
    expect(air.valueAccess(ADDRESS)).toEqual([]);

    const long = Buffer.from(Array.from({ length: 500 }, (_, index) => index));
    await characteristics[0].writeAsync(long, false);
    expect(await characteristics[0].readAsync()).toEqual(long);
    expect(read).toHaveBeenCalledOnce();
    expect(air.valueAccess(ADDRESS).map(({ opcode }) => opcode)).toContain(ATT.readBlob);
    expect(air.violations).toEqual([]);
  });

  it.each(['notify', 'indicate'] as const)(
    'sends a burst in order by %s until the link drops',
    async (kind) => {
      const air = await startAir();
      const stop = vi.fn();
      const subscribe = (notify: (data: Buffer) => void) => {
        for (let count = 0; count < 20; count++) notify(Buffer.from([count]));
        return stop;
      };
      const { characteristics } = await linked(air, [{ uuid: 'aa01', properties: [kind], subscribe }]);
      const got: number[] = [];
      characteristics[0].on('data', (data: Buffer) => got.push(data[0]));
      await characteristics[0].subscribeAsync();
      await expect.poll(() => got).toEqual([...Array(20).keys()]);
      const order = air.att.map(({ opcode }) => opcode).join();
      expect(order).not.toContain(`${ATT.indication},${ATT.indication}`);
      air.drop(ADDRESS);
      await expect.poll(() => stop).toHaveBeenCalledOnce();
    },
  );

  it('refuses with the ATT code, and gives a late answer to nobody', async () => {
    const air = await startAir();
    let answer: ((data: Buffer) => void) | undefined;
    let drop = () => {};
    const { central, peripheral, characteristics } = await linked(
      air,
      [
        { uuid: 'aa01', properties: ['read'], read: () => Promise.reject(new AttRefusal(0x80)) },
        { uuid: 'aa02', properties: ['read'], read: () => new Promise((resolve) => (answer = resolve)) },
        { uuid: 'aa03', properties: ['read'], read: () => hex('03') },
      ],
      { connected: (end: () => void) => ((drop = end), () => {}) },
    );
    await characteristics[0].readAsync();
    expect(air.att.at(-1)!.pdu.toString('hex')).toMatch(/^010a....80$/);

    characteristics[1].read();
    await until(() => answer, 'the read');
    drop();
    await once(peripheral, 'disconnect');
    const again = await connect(central);
    answer!(hex('02'));
    expect(await again.characteristics[2].readAsync()).toEqual(hex('03'));
  });

  it('holds several links, and loses those whose host vanishes', async () => {
    const air = await startAir();
    const addresses = ['02:00:00:00:01:01', '02:00:00:00:01:02', '02:00:00:00:01:03'];
    const tags = await Promise.all(addresses.map((address) => air.add(device([], address))));
    const central = await bareNoble(air.address);
    for (const address of addresses) {
      await (await until(() => central.heard.get(address), 'an advert')).connectAsync();
    }
    await tags[0].kill();
    expect(await tags[0].ended).toMatchObject({ message: expect.stringContaining('SIGKILL') });
    await expect.poll(air.links).toEqual(addresses.slice(1));

    await air.unplug();
    await air.plug();
    const next = await bareNoble(air.address);
    await expect.poll(() => [...next.heard.keys()].sort()).toEqual(addresses.slice(1));
  });
});

it('follows a changing advert and address, and sends a passive scan no response', async () => {
  const air = await startAir();
  let current = { ...advert('c0:00:00:00:00:01'), addressType: 'random' as const };
  await air.add({ advertIntervalMs: 20, advert: () => current });
  const stream = await connectH4(air.address);
  onTestFinished(() => void stream.destroy());
  const framer = new H4Framer();
  const reports = new Set<string>();
  stream.on('data', (chunk) => {
    for (const packet of framer.push(chunk)) if (packet[1] === 0x3e) reports.add(packet.toString('hex', 5));
  });
  stream.write(hex('010b200700100010000000' + '010c20020100'));
  await expect.poll(() => reports.size).toBe(1);
  current = { ...current, data: hex('020104') };
  await expect.poll(() => reports.size).toBe(2);
  current = { ...current, address: 'c0:00:00:00:00:02' };
  await expect
    .poll(() => [...reports])
    .toEqual(['02010100000000c003020106c3', '02010100000000c003020104c3', '02010200000000c003020104c3']);
});

it('says why it cannot start', async () => {
  const air = await startAir({ plugged: false });
  const peripheral = new BlenoPeripheral({
    device: device([]),
    target: { source: 'socket', address: air.address },
    clock: systemClock,
    hostScript: bundle('src/ble/radio/bleno/host.ts'),
  });
  expect(await peripheral.advertising).toBe(false);
  expect(await peripheral.ended).toMatchObject({
    code: 'PERIPHERAL_FAILED',
    message: expect.stringContaining('ENOENT'),
  });
  const oversized = { advertIntervalMs: 50, advert: () => ({ ...advert(), data: Buffer.alloc(32) }) };
  await expect(air.add(oversized)).rejects.toThrow('at most 31 bytes');
});

it('does not outlive a parent that is killed', async () => {
  const air = await startAir();
  const script = `
    const [, library, clock, hostScript, address] = process.argv;
    const advert = () => ({ address: '${ADDRESS}', addressType: 'public', data: Buffer.alloc(0), rssi: 0 });
    new (require(library).BlenoPeripheral)({
      device: { advertIntervalMs: 100, advert },
      target: { source: 'socket', address },
      clock: require(clock).systemClock,
      hostScript,
    }).advertising.then(console.log);`;
  const files = ['ble/radio/bleno/bleno-peripheral', 'base/clock', 'ble/radio/bleno/host'];
  const bundles = files.map((file) => bundle(`src/${file}.ts`));
  const parent = launch(process.execPath, ['-e', script, ...bundles, air.address]);
  onTestFinished(() => parent.stop());
  await parent.printed(/true/);
  expect(air.hosts()).toBe(1);
  await parent.stop('SIGKILL');
  await expect.poll(air.hosts).toBe(0);
});
