import { describe, expect, it } from 'vitest';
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
  ONCE,
  pass,
  range,
} from '../gateway';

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

describe('a device that is seldom read', () => {
  it('is left to advertise between its reads, which stay on time', async () => {
    const device = gadget();
    const { approve, values, links, communicator } = await gateway([device]);
    await approve(ID, ONCE, every(60_000));
    await pass(150_000);
    const oneConnection = ['connect', 'read aa01', 'leave'];
    expect(device.log).toEqual([
      'connect',
      'read aa02',
      'read aa01',
      'leave',
      ...oneConnection,
      ...oneConnection,
    ]);
    expect(values.at(-1).timestamp - values[1].timestamp).toBeLessThan(120_200);
    expect(links.at(-1).payload.reason).toBe('idle');
    expect(communicator.counts).toEqual({ devices: 1, connected: 0, resting: 1, troubled: 0 });
  });

  it('keeps its link if its plan has exit writes, and counts as heard meanwhile', async () => {
    const device = gadget();
    const { approve, registry } = await gateway([device]);
    await approve(ID, INIT, EXIT);
    await pass(600_000);
    expect(device.log).toEqual(['connect', 'write 01']);
    expect(Date.now() - registry.get(ID)!.lastSeen!).toBeLessThan(5000);
  });
});

describe('a device that hangs', () => {
  it('delays the others on one link by no more than one deadline', async () => {
    const hanging = gadget(
      1,
      ['aa05', 'aa06', 'aa07'].map((uuid) => ({ uuid, properties: ['read'], read: never })),
    );
    const { approve, values } = await gateway([hanging, gadget(2)], { maxLinks: 1 });
    await approve(ID, ...['aa05', 'aa06', 'aa07'].map((uuid) => every(1000, uuid)));
    await approve(addressOf(2), every(1000));
    await pass(300_000);
    const gaps = values.slice(1).map(({ timestamp }, index) => timestamp - values[index].timestamp);
    expect(gaps.length).toBeGreaterThan(100);
    expect(Math.max(...gaps)).toBeLessThanOrEqual(11_100);
  });

  it('still gets its exit writes, and its new plan soon after', async () => {
    const device = gadget(1, [{ uuid: 'aa05', properties: ['read'], read: never }]);
    const { approve, payloads, errors } = await gateway([device]);
    await approve(ID, EXIT, every(1000, 'aa05'));
    await pass(200);
    await approve(ID, every(60_000));
    await pass(3000);
    expect(device.log).toEqual([
      'connect',
      'leave',
      'connect',
      'write 00',
      'leave',
      'connect',
      'read aa01',
      'leave',
    ]);
    expect([payloads(), errors]).toEqual([[{ a: 1 }], []]);
  });
});

describe('in a site', () => {
  async function site(devices, maxLinks = 5) {
    const parts = await gateway(devices, { maxLinks });
    const elsewhere = new Set<string>();
    const runsHere = (id: string) => !elsewhere.has(id);
    parts.registry.site = { runsHere, heardBy: () => [], readBy: () => null, overview: () => null } as any;
    const move = (id: string, isHere: boolean) => {
      elsewhere[isHere ? 'delete' : 'add'](id);
      parts.registry.touch(id);
      return pass(1000);
    };
    return { ...parts, move };
  }

  it('serves a device only while no other gateway does', async () => {
    const device = gadget();
    const { approve, order, move } = await site([device]);
    await move(ID, false);
    await approve(ID, INIT, EXIT);
    const outcome = order({ action: 'rssi' });
    await pass(1000);
    expect([device.log, outcome.code]).toEqual([[], 'DEVICE_READ_ELSEWHERE']);
    await move(ID, true);
    await move(ID, false);
    expect(device.log).toEqual(['connect', 'write 01', 'write 00', 'leave']);
  });

  it('tells now and then that it hears a device which another gateway reads', async () => {
    const { approve, edit, move, registry } = await site([gadget(1), gadget(2)]);
    const sighted: string[] = [];
    registry.sighted.listen((id) => sighted.push(id));
    await move(ID, false);
    await approve(ID, INIT);
    await edit(addressOf(2), { status: 'denied', plan: { instructions: [INIT] } });
    await pass(50_000);
    expect(sighted).toEqual([ID, ID, ID]);
  });

  it('does not return to switch off a device that it has handed over', async () => {
    const devices = [gadget(1), gadget(2)];
    const { approve, move, errors } = await site(devices, 1);
    for (const { address } of devices) await approve(address, INIT, EXIT);
    await pass(1000);
    await move(ID, false);
    await pass(10_000);
    expect([devices[0].log, errors]).toEqual([['connect', 'write 01', 'leave'], []]);
  });
});
