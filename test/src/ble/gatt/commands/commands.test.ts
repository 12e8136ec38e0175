import { describe, expect, it, vi } from 'vitest';
import { systemClock } from '../../../../../src/base/clock';
import { sleep } from '../../../../../src/base/waiting';
import { hm10 } from '../../../../../src/ble/radio/simulated/hm10';
import { AttRefusal } from '../../../../../src/ble/radio/virtual-device';
import {
  addressOf,
  count,
  every,
  EXIT,
  gadget,
  gateway,
  ID,
  INIT,
  never,
  NOTIFY,
  pass,
  range,
} from '../gateway';

const READ = { action: 'read', characteristic: 'aa01' };
const SUBSCRIBE = { action: 'subscribe', characteristic: 'aa04', decode: 'uint8' };
const UNSUBSCRIBE = { action: 'unsubscribe', characteristic: 'aa04' };
const write = (payload: unknown, characteristic = 'aa03') => ({ action: 'write', characteristic, payload });
const slow = (ms: number) => () => sleep(systemClock, ms).then(() => Buffer.of(5));

describe('a command', () => {
  it('decodes a standard characteristic as a plan would', async () => {
    let notify;
    const pulse: any = { uuid: '2a37', properties: ['read', 'notify'], read: () => Buffer.of(6, 72) };
    pulse.subscribe = (listener) => void (notify = listener);
    const { approve, order, payloads } = await gateway([gadget(1, [pulse])]);
    await approve(ID);
    const standard = { characteristic: '2a37', decode: 'standard' };
    const reads = [{}, { name: 'pulse' }].map((more) => order({ action: 'read', ...standard, ...more }));
    order({ action: 'subscribe', ...standard });
    await pass(500);
    notify(Buffer.of(0, 80));
    await pass(1);
    expect([...reads.map(({ payload }) => payload), ...payloads()]).toEqual([
      { heartRate: 72, contact: true },
      { pulse: 72, contact: true },
      { heartRate: 80 },
    ]);
  });

  it('reaches an approved device without a plan, over one link that is then given up', async () => {
    const device = gadget();
    const { approve, order, links, communicator } = await gateway([device]);
    await approve(ID);
    await pass(1000);
    expect(device.log).toEqual([]);
    const outcomes = [
      READ,
      { ...READ, service: 'BB00', decode: 'uint8', name: 'twin' },
      write([1, 2]),
      { action: 'rssi' },
    ].map((message) => order(message));
    await pass(100);
    expect(outcomes.map(({ payload }) => payload)).toEqual([
      Buffer.of(1),
      { twin: 99 },
      { written: 2 },
      { rssi: -60 },
    ]);
    expect(outcomes[1]).toMatchObject({
      event: 'response',
      topic: ID,
      characteristic: 'aa01',
    });
    await pass(600_000);
    expect(device.log).toEqual(['connect', 'read aa01', 'read aa01', 'write 0102', 'leave']);
    expect(links.at(-1).payload.reason).toBe('idle');
    expect(communicator.counts.devices).toBe(0);
  });

  it.each(['pending', 'denied', 'not listed'])('is refused for a device that is %s', async (status) => {
    const device = gadget();
    const { edit, order } = await gateway([device], { inspect: 'manual' });
    if (status !== 'not listed') await edit(ID, { status });
    const outcomes = [READ, write(1), SUBSCRIBE, UNSUBSCRIBE, { action: 'rssi' }, { action: 'send' }].map(
      (each) => order(each),
    );
    await pass(1000);
    for (const outcome of outcomes) {
      expect(outcome).toEqual({ code: 'DEVICE_NOT_APPROVED', message: expect.stringContaining(status) });
    }
    expect(device.log).toEqual([]);
  });

  it('fails alone, naming the device, the characteristic and the cause', async () => {
    const refuse = () => Promise.reject(new AttRefusal(5));
    const device = gadget(1, [{ uuid: 'aa05', properties: ['read', 'write'], read: refuse, write: refuse }]);
    const { approve, order, errors } = await gateway([device]);
    await approve(ID);
    const outcomes = [
      { ...READ, characteristic: 'aa05' },
      write(1, 'aa05'),
      { ...READ, characteristic: 'dead' },
      { ...READ, decode: 'uint32' },
      { ...write(1), withoutResponse: true },
      { ...SUBSCRIBE, characteristic: 'aa01' },
      { action: 'send', payload: 'x' },
      READ,
    ].map((message) => order(message));
    await pass(500);
    expect(outcomes.map(({ code }) => code)).toEqual([
      ...['GATT_REFUSED', 'GATT_REFUSED', 'CHARACTERISTIC_NOT_FOUND', 'DECODE_FAILED'],
      ...['GATT_NOT_SUPPORTED', 'GATT_NOT_SUPPORTED', 'CANNOT_SEND', undefined],
    ]);
    expect(outcomes[1].message).toMatch(new RegExp(`write of aa05 on ${ID}.*insufficient authentication`));
    expect([count(device.log, 'connect'), errors]).toEqual([1, []]);
  });

  it('is told once when it hangs, is not repeated, and those behind it get a new link', async () => {
    const hang = vi.fn(never);
    const { approve, order, errors } = await gateway([
      gadget(1, [{ uuid: 'aa05', properties: ['write'], write: hang }]),
    ]);
    await approve(ID, every(1000));
    const outcomes = [order(write(1, 'aa05')), order(READ)];
    await pass(15_000);
    expect(outcomes).toMatchObject([{ code: 'GATT_TIMEOUT' }, { payload: Buffer.of(1) }]);
    expect([hang.mock.calls.length, errors]).toEqual([1, []]);
  });

  it('is dropped if its device stays away, and never runs later', async () => {
    const device = gadget();
    const { approve, order, radio, errors } = await gateway([]);
    await approve(ID);
    const outcomes = range(1001).map(() => order(write(1)));
    await pass(0);
    expect(outcomes.at(-1)!.code).toBe('TOO_MANY_COMMANDS');
    await pass(20_000);
    expect(outcomes[0]).toEqual({ code: 'COMMAND_TIMEOUT', message: expect.stringContaining('in range') });
    await pass(60_000);
    radio.add(device);
    await pass(60_000);
    expect([device.log, errors]).toEqual([[], []]);
  });

  it('cuts a long pause between attempts short', async () => {
    let rude = true;
    const device = { ...gadget(), connected: (drop) => (rude && drop(), () => {}) };
    const { approve, order, connect } = await gateway([device]);
    await approve(ID, every(1000));
    while (connect.mock.calls.length < 9) await pass(500);
    rude = false;
    const outcome = order(READ);
    await pass(5000);
    expect(outcome.payload).toEqual(Buffer.of(1));
  });

  it('comes after the init writes, and outlasts a change of plan', async () => {
    const device = gadget();
    const { approve, order, radio } = await gateway([]);
    await approve(ID, every(1000));
    order(write(7));
    await approve(ID, INIT);
    radio.add(device);
    await pass(500);
    expect(device.log).toEqual(['connect', 'write 01', 'write 07']);
  });

  it('gives no value and writes nothing after a denial or a stop', async () => {
    const devices = [1, 2].map((index) =>
      gadget(index, [{ uuid: 'aa05', properties: ['read'], read: slow(1000) }]),
    );
    const { approve, edit, order, release, registry } = await gateway(devices);
    for (const { address } of devices) await approve(address, EXIT);
    const outcomes = devices.flatMap(({ address }) => [
      order({ ...READ, characteristic: 'aa05' }, address),
      order(write(7), address),
    ]);
    await pass(500);
    await edit(ID, { status: 'denied' });
    void release();
    outcomes.push(order(READ, addressOf(2)));
    await pass(1000);
    expect(outcomes.map(({ code }) => code)).toEqual([
      ...Array(2).fill('DEVICE_NOT_APPROVED'),
      ...Array(3).fill('COMMAND_CANCELLED'),
    ]);
    for (const { log } of devices) expect(log).toEqual(['connect', 'write 00', 'leave']);
    await registry.close();
    expect(vi.getTimerCount()).toBe(0);
  });

  it('starves neither its own plan nor another device, in a flood on one link', async () => {
    const devices = [gadget(1, [{ uuid: 'aa05', properties: ['read'], read: slow(50) }]), gadget(2)];
    const { approve, order, payloads } = await gateway(devices, { maxLinks: 1 });
    for (const { address } of devices) await approve(address, every(3000));
    const outcomes = range(300).map(() => order({ ...READ, characteristic: 'aa05' }));
    await pass(17_900);
    expect(outcomes.filter(({ event }) => event === 'response')).toHaveLength(300);
    for (const { address } of devices) expect(payloads(address).length).toBeGreaterThanOrEqual(5);
    expect(count(devices[0].log, 'connect')).toBeLessThan(10);
  });
});

describe('a subscription by command', () => {
  it('lasts through a lost link and a new plan, once however often it is asked for, until it is ended', async () => {
    const device = gadget();
    const { approve, order, payloads } = await gateway([device]);
    const notify = (value: number) => (device.notify!(Buffer.of(value)), pass(0));
    await approve(ID);
    const outcomes = [order(SUBSCRIBE), order({ ...SUBSCRIBE, name: 'n' })];
    await pass(60_000);
    await notify(1);
    device.drop();
    await pass(2000);
    await notify(2);
    await approve(ID, { type: 'read_once', characteristic_uuid: 'aa02', decode: 'uint8' });
    await pass(500);
    await notify(3);
    outcomes.push(order(UNSUBSCRIBE));
    await pass(100);
    expect(payloads()).toEqual([{ n: 1 }, { n: 2 }, { aa02: 2 }, { n: 3 }]);
    expect(outcomes.map(({ payload }) => payload.subscribed)).toEqual([true, true, false]);
    expect(device.notify).toBeUndefined();
    await pass(10_000);
    expect(device.log.at(-1)).toBe('leave');
  });

  it("leaves the plan's own subscription alone, and says so", async () => {
    const device = gadget();
    const { approve, order, payloads } = await gateway([device]);
    await approve(ID, NOTIFY);
    const [, ended] = [order(SUBSCRIBE), order(UNSUBSCRIBE)];
    await pass(500);
    device.notify!(Buffer.of(4));
    await pass(0);
    expect([ended.payload, payloads()]).toEqual([{ subscribed: true }, [{ n: 4 }]]);
  });

  it('can be ended while the device is away, and does not outlast a denial', async () => {
    const [away, denied] = [gadget(1), gadget(2)];
    const { approve, edit, order, radio, registry } = await gateway([away, denied]);
    for (const { address } of [away, denied]) {
      await approve(address);
      order(SUBSCRIBE, address);
    }
    await pass(500);
    radio.remove(away);
    await edit(denied.address, { status: 'denied' });
    await approve(denied.address);
    await pass(60_000);
    expect(registry.get(ID)!.problem).toBe('not heard');
    const outcome = order(UNSUBSCRIBE);
    await pass(0);
    radio.add(away);
    await pass(60_000);
    expect([outcome.payload, registry.get(ID)!.problem]).toEqual([{ subscribed: false }, null]);
    for (const { log } of [away, denied]) expect(log).toEqual(['connect', 'subscribe', 'leave']);
  });
});

it('sends to a serial module that gets its profile only once it is connected', async () => {
  const { edit, order, payloads } = await gateway([hm10(systemClock, ID)]);
  await edit(ID, { status: 'approved' });
  const lines = ['a line that takes more than one packet: äöü', 'and a second'];
  const outcomes = lines.map((payload) => order({ action: 'send', payload }));
  await pass(2000);
  expect(outcomes.map(({ payload }) => payload)).toEqual([{ written: 47 }, { written: 13 }]);
  expect(payloads()).toEqual(lines.map((line) => ({ line })));
});
