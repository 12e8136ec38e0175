// Real Node-RED and noble, eight bleno peripherals connected at once, and everything that can go wrong between them.
import { expect, it } from 'vitest';
import { AttRefusal } from '../../../src/ble/radio/virtual-device';
import { ATT, OPCODE, startAir } from '../../support/bluetooth/air';
import { radioProcessOf } from '../../support/bluetooth/children';
import { count, every, EXIT, gadget, INIT, never, NOTIFY, range } from '../../support/bluetooth/gadget';
import { COMMAND_ROUTE, mainFlow } from '../../support/bluetooth/main-flow';
import { startMosquitto, subscribe } from '../../support/cloud/mosquitto';
import { startNodeRed } from '../../support/node-red';

/** aa05 reads as the device's number, aa06 keeps what is written, aa07 refuses, and aa08 never answers. */
function numbered(index: number) {
  let stored: Buffer = Buffer.alloc(0);
  const refuse = () => Promise.reject(new AttRefusal(0x03));
  return gadget(index, [
    { uuid: 'aa05', properties: ['read'], read: () => Buffer.of(index) },
    {
      uuid: 'aa06',
      properties: ['read', 'write'],
      read: () => stored,
      write: (data) => void (stored = data),
    },
    { uuid: 'aa07', properties: ['write'], write: refuse },
    { uuid: 'aa08', properties: ['read'], read: never },
  ]);
}

it('recovers every device from every fault by itself, and settles every command', async () => {
  const [air, broker] = await Promise.all([startAir(), startMosquitto()]);
  const published = await subscribe(broker.url, 'edge/#');
  const devices = range(8).map(numbered);
  type Device = (typeof devices)[0];
  const [nodeRed] = await Promise.all([
    startNodeRed({
      flow: mainFlow({ source: 'socket', address: air.address, maxLinks: 8 }, broker.url, COMMAND_ROUTE),
    }),
    ...devices.map((device) => air.add(device)),
  ]);
  const order = async ({ address }: Device, action: string, characteristic: string, more = {}) =>
    (await nodeRed.request('POST', 'command', { device: address, action, characteristic, ...more })).body;
  const from = ({ address }: Device, since = 0) =>
    published.slice(since).flatMap(({ topic, json }) => (topic === `edge/${address}` ? [json] : []));

  /** From now on each is read, has had its init write on this link, and gets a notification through. */
  async function expectWorking(some = devices) {
    const [since, now] = [published.length, Date.now()];
    const works = (device: Device) => {
      device.notify?.(Buffer.of(1));
      const news = from(device, since).filter(({ timestamp }) => Date.parse(timestamp) > now);
      return news.some((json) => 'own' in json) && news.some((json) => 'n' in json);
    };
    await expect
      .poll(() => some.filter((device) => !works(device)).map(({ address }) => address), { interval: 200 })
      .toEqual([]);
    for (const { log } of some) expect(log[log.lastIndexOf('connect') + 1]).toBe('write 01');
  }

  /** Drops the link in place of passing on the gateway's next request of one kind. */
  const dropAt = ({ address }: Device, opcode: number) =>
    new Promise<void>((resolve) => {
      const stop = air.onAtt((packet) => {
        if (packet.address !== address || packet.from !== 'central' || packet.opcode !== opcode) return true;
        stop();
        air.drop(address);
        resolve();
        return false;
      });
    });

  // Links drop while they are made, during discovery, an init write, a subscription and a periodic read.
  const steps = [ATT.mtu, ATT.readByGroupType, ATT.readByType, ATT.write, ATT.findInformation, ATT.read];
  const drops = steps.map((opcode, index) => dropAt(devices[index], opcode));
  for (const { address } of devices) {
    const plan = { instructions: [INIT, NOTIFY, every(300, 'aa05', 'own'), EXIT] };
    await nodeRed.request('POST', 'edge/a/devices', { id: address, status: 'approved', plan });
  }
  await Promise.all(drops);
  await expectWorking();
  expect(air.links()).toHaveLength(8);

  // Commands meet a read that is never answered, a refusal, and drops in a long write and a long read.
  const [mute, refusing, writing, reading, ...calm] = devices;
  const long = { payload: '0123456789'.repeat(50) };
  const connections = () => [refusing, ...calm].map(({ log }) => count(log, 'connect'));
  const before = connections();
  let isHanging = true;
  const unanswered = order(mute, 'read', 'aa08').finally(() => (isHanging = false));
  expect(await order(refusing, 'write', 'aa07', { payload: 1 })).toMatchObject({
    code: 'GATT_REFUSED',
    message: expect.stringMatching(new RegExp(`aa07 on ${refusing.address}.*write not permitted`)),
  });
  await Promise.all(calm.map((device) => order(device, 'rssi', '')));
  expect(isHanging).toBe(true);
  void dropAt(writing, ATT.executeWrite);
  expect(await order(writing, 'write', 'aa06', long)).toMatchObject({ code: 'LINK_LOST' });
  expect(await order(reading, 'write', 'aa06', long)).toEqual({ payload: { written: 500 } });
  void dropAt(reading, ATT.readBlob);
  expect(await order(reading, 'read', 'aa06')).toMatchObject({ code: 'LINK_LOST' });
  expect(await order(reading, 'read', 'aa06', { decode: 'text' })).toEqual(long);
  expect(await unanswered).toMatchObject({ code: 'GATT_TIMEOUT', message: expect.stringContaining('aa08') });
  await expectWorking();
  expect(connections()).toEqual(before);

  // The radio's process is killed, with a command under way on each link and another behind it.
  const reached = new Set<string>();
  const stopHolding = air.onAtt(
    ({ address, opcode }) => opcode !== ATT.prepareWrite || !reached.add(address),
  );
  const cutOff = Promise.all(devices.map((device) => order(device, 'write', 'aa06', long)));
  await expect.poll(() => reached.size).toBe(8);
  const behind = Promise.all(devices.map((device) => order(device, 'read', 'aa05', { decode: 'uint8' })));
  process.kill(radioProcessOf(nodeRed.process.pid)!, 'SIGKILL');
  stopHolding();
  expect((await cutOff).map(({ code }) => code)).toEqual(devices.map(() => 'LINK_LOST'));
  expect((await behind).map(({ payload }) => payload)).toEqual(range(8));
  await expectWorking();

  // No value went to another device, the scan is on, and shutting down reaches all eight.
  expect(devices.map((device) => [...new Set(from(device).flatMap(({ own }) => own ?? []))])).toEqual(
    range(8).map((index) => [index]),
  );
  await expect.poll(air.scanning).toBe(true);
  expect(air.commands.filter(({ opcode }) => opcode === OPCODE.reset)).toHaveLength(2);
  expect(air.violations).toEqual([]);
  expect(nodeRed.process.running()).toBe(true);
  expect(nodeRed.process.output()).not.toMatch(/Unexpected|Uncaught|MaxListeners/);
  await nodeRed.stop();
  await expect
    .poll(() => devices.map(({ log }) => log.slice(-2)))
    .toEqual(devices.map(() => ['write 00', 'leave']));
});
