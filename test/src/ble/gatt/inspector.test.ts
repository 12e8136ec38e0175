import { describe, expect, it, vi } from 'vitest';
import { systemClock } from '../../../../src/base/clock';
import { hm10 } from '../../../../src/ble/radio/simulated/hm10';
import { fixedSensorTag, TAG_READINGS } from '../../../support/bluetooth/fixed-sensortag';
import { addressOf, gadget, gateway, ID, NOTIFY, pass } from './gateway';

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

describe('inspection on request', () => {
  async function start(devices) {
    const parts = await gateway(devices, { inspect: 'manual' });
    parts.registry.sight(ID, { protocol: 'ble' });
    const request = () => {
      const settled = vi.fn();
      parts.registry.inspections.request(ID).then(
        () => settled('listed'),
        ({ message }) => settled(message),
      );
      return settled;
    };
    return { ...parts, request };
  }

  it('lists the services of a pending device, again if asked again, and touches no value', async () => {
    const device = gadget();
    const { request, registry } = await start([device]);
    for (let time = 0; time < 2; time++) {
      const settled = request();
      await pass(500);
      expect(settled).toHaveBeenCalledWith('listed');
    }
    expect(registry.get(ID)!.services).toHaveLength(2);
    expect(device.log).toEqual(['connect', 'leave', 'connect', 'leave']);
  });

  it('does not take the link from a device that is connected', async () => {
    const device = gadget();
    const { approve, request } = await start([device]);
    await approve(ID, NOTIFY);
    await pass(60_000);
    const settled = request();
    await pass(0);
    expect(settled).toHaveBeenCalledWith('listed');
    expect(device.log).toEqual(['connect', 'subscribe']);
  });

  it.each([
    ['is not offering a connection', () => pass(25_000)],
    ['A decision or a deploy ended', ({ edit }) => edit(ID, { status: 'denied' })],
    ['A decision or a deploy ended', ({ release }) => release()],
  ])('ends with "%s", and does not connect later', async (text, act) => {
    const parts = await start([]);
    const settled = parts.request();
    await act(parts);
    parts.radio.add(gadget());
    await pass(1000);
    expect(settled).toHaveBeenCalledWith(expect.stringContaining(text));
    expect(parts.connect).not.toHaveBeenCalled();
  });

  it('leaves a denied device alone', async () => {
    const { edit, request, connect } = await start([gadget()]);
    await edit(ID, { status: 'denied' });
    const settled = request();
    await pass(1000);
    expect(settled).toHaveBeenCalledWith(expect.stringContaining('denied'));
    expect(connect).not.toHaveBeenCalled();
  });
});
