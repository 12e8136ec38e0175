import { describe, expect, it, vi } from 'vitest';
import { systemClock } from '../../../../src/base/clock';
import { sleep } from '../../../../src/base/waiting';
import { hm10 } from '../../../../src/ble/radio/simulated/hm10';
import { AttRefusal } from '../../../../src/ble/radio/virtual-device';
import { fixedSensorTag, TAG_OFF, TAG_ON, TAG_READINGS } from '../../../support/fixed-sensortag';
import { addressOf, every, EXIT, gadget, gateway, INIT, NOTIFY, pass } from './gateway';

const ID = addressOf(1);
const ONCE = { type: 'read_once', characteristic_uuid: 'aa02', name: 'serial', decode: 'hex' };
const never = () => new Promise<never>(() => {});
const count = (log: string[], entry: string) => log.filter((each) => each === entry).length;
const range = (length: number) => Array.from({ length }, (_, index) => index + 1);

describe('a plan', () => {
  it('runs all five kinds of instruction, and addresses each message', async () => {
    const device = gadget();
    const { edit, approve, values, links, connect, registry, release } = await gateway([device]);
    await edit(ID, { alias: 'Boiler', tags: ['cellar'] });
    await approve(ID, EXIT, ONCE, INIT, NOTIFY, every(1000));
    await pass(200);
    device.notify!(Buffer.of(7));
    device.notify!(Buffer.of(8));
    await pass(0);
    await release();

    expect(device.log).toEqual([
      'connect',
      'read aa02',
      'write 01',
      'subscribe',
      'read aa01',
      'write 00',
      'leave',
    ]);
    expect(connect.mock.calls[0][0]).toEqual({ address: ID, addressType: 'random' });
    const common = {
      topic: ID,
      device: { id: ID, name: null, alias: 'Boiler', tags: ['cellar'] },
      timestamp: expect.any(Number),
      format: 'gatt',
    };
    const notified = { ...common, event: 'notification', service: 'aa00', characteristic: 'aa04' };
    expect(values).toEqual([
      { ...common, event: 'info', payload: { serial: '02' } },
      { ...common, event: 'readings', payload: { a: 1 } },
      { ...notified, payload: { n: 7 } },
      { ...notified, payload: { n: 8 } },
    ]);
    expect(links).toEqual([
      { ...common, format: null, event: 'connected', payload: { connected: true } },
      { ...common, format: null, event: 'disconnected', payload: { connected: false, reason: 'stopped' } },
    ]);
    expect(registry.view(ID)).toMatchObject({ readings: { a: 1, n: 8 }, services: [{ uuid: 'aa00' }, {}] });
  });

  it('sends reads that fall due together as one message, and does not drift', async () => {
    const slow = () => sleep(systemClock, 70).then(() => Buffer.of(5));
    const { approve, payloads } = await gateway([
      gadget(1, [{ uuid: 'aa05', properties: ['read'], read: slow }]),
    ]);
    await approve(ID, every(1000), every(3000, 'aa05', 'b'));
    await pass(300_500);
    expect(payloads()).toEqual(range(301).map((round) => (round % 3 === 1 ? { a: 1, b: 5 } : { a: 1 })));
  });

  it('tells apart one UUID in two services, and gives bytes where there is no decoder', async () => {
    const { approve, payloads } = await gateway([gadget()]);
    const plain = { type: 'read_once', characteristic_uuid: 'aa01' };
    await approve(ID, plain, { ...plain, service_uuid: 'bb00' });
    await pass(200);
    expect(payloads()).toEqual([{ aa01: Buffer.of(1), aa01_2: Buffer.of(99) }]);
  });

  it('goes on past a step that fails, and reports each fault once', async () => {
    let refuses = true;
    const read = () => {
      if (refuses) throw new AttRefusal(2);
      return Buffer.of(5);
    };
    const { approve, payloads, errors, registry } = await gateway([
      gadget(1, [{ uuid: 'aa05', properties: ['read'], read }]),
    ]);
    const tooShort = { ...every(1000, 'aa02', 'c'), decode: 'uint32le' };
    await approve(ID, every(1000, 'aa05', 'b'), every(1000, 'dead'), tooShort, every(1000, 'aa01', 'd'));
    await pass(2500);
    expect(payloads()).toEqual([{ d: 1 }, { d: 1 }, { d: 1 }]);
    expect(errors.map(({ code }) => code)).toEqual([
      'GATT_REFUSED',
      'CHARACTERISTIC_NOT_FOUND',
      'DECODE_FAILED',
    ]);
    for (const { message } of errors) expect(message).toContain(ID);
    expect(registry.get(ID)!.problem).toBe('read refused');
    refuses = false;
    await pass(1000);
    expect(payloads().at(-1)).toEqual({ b: 5, d: 1 });
    expect(registry.get(ID)!.problem).toBe('characteristic not found');
    await approve(ID, every(1000));
    expect(registry.get(ID)!.problem).toBeNull();
  });

  it('still reads what comes after a read that is never answered', async () => {
    const { approve, payloads, errors } = await gateway([
      gadget(1, [{ uuid: 'aa05', properties: ['read'], read: never }]),
    ]);
    await approve(ID, every(60_000), every(60_000, 'aa05', 'b'), every(60_000, 'aa02', 'c'));
    await pass(15_000);
    expect(payloads()).toEqual([{ a: 1 }, { c: 2 }]);
    expect(errors.map(({ code }) => code)).toEqual(['GATT_TIMEOUT']);
  });
});

describe('leaving', () => {
  it.each(['denied', 'pending', 'forgotten'])('makes the exit writes when a device is %s', async (status) => {
    const device = gadget();
    const { approve, edit, registry, links, communicator } = await gateway([device]);
    await approve(ID, INIT, EXIT, every(1000));
    await pass(500);
    await (status === 'forgotten' ? registry.forget(ID) : edit(ID, { status }));
    await pass(60_000);
    expect(device.log).toEqual(['connect', 'write 01', 'read aa01', 'write 00', 'leave']);
    expect(links.at(-1)).toMatchObject({ event: 'disconnected', device: { id: ID } });
    expect(communicator.counts).toEqual({ devices: 0, connected: 0, troubled: 0 });
  });

  it('emits neither a read under way nor a notification after a denial', async () => {
    const slow = () => sleep(systemClock, 1000).then(() => Buffer.of(5));
    const device = gadget(1, [{ uuid: 'aa05', properties: ['read'], read: slow }]);
    const { approve, edit, values } = await gateway([device]);
    await approve(ID, NOTIFY, EXIT, every(5000), every(5000, 'aa05', 'b'), every(5000, 'aa02', 'c'));
    await pass(500);
    await edit(ID, { status: 'denied' });
    device.notify!(Buffer.of(1));
    await pass(10_000);
    expect(values).toEqual([]);
    expect(device.log).toEqual(['connect', 'subscribe', 'read aa01', 'write 00', 'leave']);
  });

  it('applies a new plan after the exit writes of the old, but stays connected for a new alias', async () => {
    const device = gadget();
    const { approve, edit, values } = await gateway([device]);
    await approve(ID, EXIT, every(1000));
    await pass(500);
    await edit(ID, { alias: 'Boiler' });
    await pass(1000);
    expect(values.at(-1).device.alias).toBe('Boiler');
    await approve(ID, INIT, every(1000, 'aa02'));
    await pass(0);
    expect(device.log.slice(2)).toEqual([
      'read aa01',
      'write 00',
      'leave',
      'connect',
      'write 01',
      'read aa02',
    ]);
  });

  it('returns for the exit writes of a device that is between turns', async () => {
    const [first, second] = [gadget(1), gadget(2)];
    const { approve, edit } = await gateway([first, second], { maxLinks: 1 });
    for (const { address } of [first, second]) await approve(address, INIT, EXIT, every(600_000));
    await pass(100_000);
    await edit(ID, { status: 'denied' });
    await pass(1000);
    expect(first.log).toEqual(['connect', 'write 01', 'read aa01', 'leave', 'connect', 'write 00', 'leave']);
  });

  it('stops in time, and leaves no timer, though one device hangs and another has gone', async () => {
    const [hanging, gone] = [gadget(1, [{ uuid: 'aa05', properties: ['write'], write: never }]), gadget(2)];
    const { approve, release, radio, registry, errors } = await gateway([hanging, gone]);
    await approve(ID, { ...EXIT, characteristic_uuid: 'aa05' });
    await approve(gone.address, EXIT);
    await pass(500);
    radio.remove(gone);
    await pass(500);
    const stopped = vi.fn();
    void release().then(stopped);
    await pass(9000);
    expect(stopped).toHaveBeenCalled();
    expect(hanging.log.at(-1)).toBe('leave');
    expect(errors.filter(({ code }) => code === 'EXIT_WRITES_MISSED')).toHaveLength(2);
    await registry.close();
    expect(vi.getTimerCount()).toBe(0);
  });
});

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

describe('inspection', () => {
  it.each([
    ['known', [true, false]],
    ['all', [true, true]],
    ['manual', [false, false]],
  ])('follows the policy %s, and touches no value', async (inspect, expected) => {
    const devices = [gadget(1), gadget(2)];
    const { registry, links } = await gateway(devices, { inspect });
    registry.sight(addressOf(1), { protocol: 'ble', model: 'HM-10' });
    registry.sight(addressOf(2), { protocol: 'ble' });
    await pass(60_000);
    expect(devices.map(({ address }) => registry.get(address)!.services !== null)).toEqual(expected);
    expect(devices.map(({ log }) => log)).toEqual(expected.map((seen) => (seen ? ['connect', 'leave'] : [])));
    expect(links).toEqual([]);
  });

  it('gives up after three attempts, and leaves a denied device alone', async () => {
    const rude = { ...gadget(1), connected: (drop) => (drop(), () => {}) };
    const { registry, connect, edit } = await gateway([rude, gadget(2)], { inspect: 'all' });
    registry.sight(ID, { protocol: 'ble' });
    await edit(addressOf(2), { status: 'denied' });
    await pass(600_000);
    expect(connect.mock.calls.map(([{ address }]) => address)).toEqual([ID, ID, ID]);
  });

  it('identifies a model by its services', async () => {
    const [module, tag] = [hm10(systemClock), fixedSensorTag()];
    const { registry, edit, payloads } = await gateway([module, tag], { inspect: 'manual' });
    const ids = [module.advert().address, tag.address];
    for (const id of ids) await edit(id, { status: 'approved' });
    await pass(2000);
    expect(ids.map((id) => registry.get(id)!.model)).toEqual(['HM-10', 'SensorTag CC2650']);
    expect(payloads(tag.address)).toEqual([TAG_READINGS]);
  });
});

describe('the CC2650 profile', () => {
  async function approved(tag, options = {}, instructions: object[] = []) {
    const parts = await gateway([tag]);
    await parts.edit(tag.address, {
      status: 'approved',
      plan: { profile: 'sensortag-cc2650', options, instructions },
    });
    return parts;
  }

  it('switches the sensors on, waits for their first values, and switches them off', async () => {
    const tag = fixedSensorTag({ warmUpMs: 1500 });
    const { values, release } = await approved(tag);
    await pass(2000);
    expect(tag.configs).toEqual(TAG_ON);
    tag.press(0b101);
    await pass(5000);
    expect(values.map(({ event, format, payload }) => [event, format, payload])).toEqual([
      ['readings', 'sensortag-cc2650', TAG_READINGS],
      ['notification', 'sensortag-cc2650', { leftKey: true, rightKey: false, reedRelay: true }],
      ['readings', 'sensortag-cc2650', TAG_READINGS],
    ]);
    await release();
    expect(tag.configs).toEqual(TAG_OFF);
  });

  it('reports darkness and frost, and leaves out a sensor that never measures', async () => {
    const tag = fixedSensorTag({ raw: { 7: '0000', 2: '00000000', 0: '00fb80ff', 4: '0cfeffcd8b01' } });
    const { payloads } = await approved(tag, { sensors: ['light', 'humidity', 'infrared', 'barometer'] });
    await pass(4000);
    expect(payloads()).toEqual([
      { illuminance: 0, objectTemperature: -10, temperature_3: -1, temperature_2: -5, pressure: 1013.25 },
    ]);
    expect(tag.configs).not.toHaveProperty('82');
  });

  it('reports heat above 42.5 °C, where the top bit is set', async () => {
    const { payloads } = await approved(fixedSensorTag({ raw: { 2: '00a00040' } }), {
      sensors: ['humidity'],
    });
    await pass(1000);
    expect(payloads()).toEqual([{ temperature: 63.13, humidity: 25 }]);
  });

  it('takes an interval, and further instructions that do not overwrite its values', async () => {
    const options = { sensors: ['battery'], intervalMs: '1000' };
    const { payloads } = await approved(fixedSensorTag(), options, [
      { ...every(1000, '2a19', 'battery'), decode: 'hex' },
    ]);
    await pass(1500);
    expect(payloads()).toEqual(range(2).map(() => ({ battery: 87, battery_2: '57' })));
  });
});
