import { describe, expect, it } from 'vitest';
import { systemClock } from '../../../../src/base/clock';
import { hm10 } from '../../../../src/ble/radio/simulated/hm10';
import { fixedSensorTag, TAG_READINGS } from '../../../support/fixed-sensortag';
import { addressOf, gadget, gateway, ID, pass } from './gateway';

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
