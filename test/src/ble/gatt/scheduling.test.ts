import { describe, expect, it } from 'vitest';
import {
  addressOf,
  count,
  every,
  gadget,
  gateway,
  ID,
  INIT,
  never,
  NOTIFY,
  ONCE,
  pass,
  range,
} from './gateway';

describe('links', () => {
  it('repeats init writes and subscriptions after a drop, but not the one-time reads', async () => {
    const device = gadget();
    const { approve, links, registry } = await gateway([device]);
    await approve(ID, ONCE, INIT, NOTIFY);
    await pass(500);
    device.drop();
    await pass(2000);
    expect(device.log.slice(4)).toEqual(['leave', 'connect', 'write 01', 'subscribe']);
    expect(links.map(({ payload }) => payload.reason)).toEqual([undefined, 'lost', undefined]);
    expect(registry.get(ID)!.problem).toBeNull();
  });

  it.each([
    ['periodic', every(60_000, 'aa05', 'fatal')],
    ['one-time', { type: 'read_once', characteristic_uuid: 'aa05' }],
  ])('gets past a %s read at which the device always hangs up', async (_kind, fatal) => {
    const device = gadget(1, [{ uuid: 'aa05', properties: ['read'], read: () => (device.drop(), never()) }]);
    const { approve, payloads, errors } = await gateway([device]);
    await approve(ID, fatal, every(60_000));
    await pass(30_000);
    expect(payloads()).toEqual([{ a: 1 }]);
    expect(errors.map(({ message }) => message)).toContainEqual(expect.stringContaining('read of aa05'));
  });

  it('backs off from a device that always drops, and reports it once', async () => {
    const device = { ...gadget(), connected: (drop) => (drop(), () => {}) };
    const { approve, connect, errors } = await gateway([device]);
    await approve(ID, every(1000));
    await pass(300_000);
    expect(connect.mock.calls.length).toBeGreaterThan(8);
    expect(connect.mock.calls.length).toBeLessThan(17);
    expect(errors.map(({ code }) => code)).toEqual(['LINK_LOST']);
  });

  it('does not dial a device until it is heard', async () => {
    const { approve, connect, radio, registry, payloads } = await gateway([]);
    await approve(ID, every(1000));
    await pass(100_000);
    expect(connect).not.toHaveBeenCalled();
    expect(registry.get(ID)!.problem).toBe('not heard');
    radio.add(gadget());
    await pass(100);
    expect(payloads()).toEqual([{ a: 1 }]);
    expect(registry.get(ID)!.problem).toBeNull();
  });

  it("recovers with the radio, and does not blame the device for the radio's absence", async () => {
    const { approve, radio, payloads, errors } = await gateway([gadget()]);
    await approve(ID, every(60_000));
    await pass(500);
    await radio.stop();
    await pass(100_000);
    radio.start();
    await pass(500);
    expect(payloads()).toHaveLength(2);
    expect(errors).toEqual([]);
  });

  it('reads 50 devices each round over 5 links, while those that notify stay connected', async () => {
    const devices = range(53).map((index) => ({ ...gadget(index), advertIntervalMs: 1000 }));
    const [listeners, polled] = [devices.slice(0, 3), devices.slice(3)];
    const { approve, payloads, errors } = await gateway(devices);
    for (const { address } of listeners) await approve(address, NOTIFY);
    for (const { address } of polled) await approve(address, every(10_000));
    await pass(45_000);
    expect(polled.map(({ address }) => payloads(address).length)).toEqual(polled.map(() => 5));
    for (const { log } of listeners) expect(log).toEqual(['connect', 'subscribe']);
    expect(errors).toEqual([]);
  });

  it('shares the last link when devices that notify would take them all', async () => {
    const devices = range(3).map((index) => gadget(index));
    const { approve, payloads } = await gateway(devices, { maxLinks: 2 });
    await approve(addressOf(1), NOTIFY);
    await approve(addressOf(2), NOTIFY);
    await pass(60_000);
    expect(count(devices[1].log, 'connect')).toBe(1);
    await approve(addressOf(3), every(60_000));
    await pass(130_000);
    expect(payloads(addressOf(3))).toHaveLength(3);
    expect(count(devices[0].log, 'connect')).toBe(1);
    expect(devices[1].log.at(-1)).toBe('subscribe');
  });

  it('keeps two device lists within the links of their one radio', async () => {
    const first = await gateway([gadget(1), gadget(2), gadget(3)], { maxLinks: 2 });
    const second = await first.addList();
    for (const index of [1, 2]) await first.approve(addressOf(index), every(1000));
    for (const index of [2, 3]) await second.approve(addressOf(index), every(1000));
    await pass(4500);
    expect([first.values.length, second.values.length]).toEqual([10, 10]);
    expect([...first.errors, ...second.errors]).toEqual([]);
  });
});
