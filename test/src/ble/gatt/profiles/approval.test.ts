// From approval to values, with no plan given.
import { expect, it } from 'vitest';
import { systemClock } from '../../../../../src/base/clock';
import { sensorTagUuid } from '../../../../../src/ble/gatt/profiles/common/sensortag';
import { bean } from '../../../../../src/ble/radio/simulated/bean';
import { hm10 } from '../../../../../src/ble/radio/simulated/hm10';
import { hex } from '../../../../support/hex';
import { gadget, gateway, pass } from '../gateway';

const fixed = (uuid: string, bytes: string) => ({ uuid, properties: ['read'], read: () => hex(bytes) });

async function approved(device) {
  const running = await gateway([device]);
  const { address } = device.advert();
  await running.edit(address, { status: 'approved' });
  await pass(4000);
  return { ...running, address };
}

it('reads an unknown device by its standard characteristics', async () => {
  const pulse = {
    uuid: '2a37',
    properties: ['notify'],
    subscribe: (notify) => systemClock.after(100, () => notify(hex('0048'))),
  };
  const { values, errors } = await approved({
    ...gadget(),
    services: [
      { uuid: '180a', characteristics: [fixed('2a29', '41636d65')] },
      { uuid: '180f', characteristics: [fixed('2a19', '50')] },
      { uuid: '181a', characteristics: [fixed('2a6e', '5c08')] },
      { uuid: '180d', characteristics: [pulse] },
    ],
  });
  expect(values).toMatchObject([
    { event: 'info', payload: { manufacturer: 'Acme' } },
    { event: 'readings', payload: { battery: 80, temperature: 21.4 } },
    { event: 'notification', format: 'heart-rate', payload: { heartRate: 72 } },
  ]);
  expect(errors).toEqual([]);
});

it("knows a CC2541 by its services, and fetches its barometer's calibration", async () => {
  const written: number[] = [];
  const once = (value: number, bytes: string) => () =>
    hex(bytes).map((byte) => (written.includes(value) ? byte : 0));
  const barometer = [
    { uuid: sensorTagUuid(0x41), properties: ['read'], read: once(1, '0010 0080') },
    { uuid: sensorTagUuid(0x42), properties: ['write'], write: (data) => void written.push(data[0]) },
    {
      uuid: sensorTagUuid(0x43),
      properties: ['read'],
      read: once(2, '00a0 0028 00c0 800c 0004 e803 e0fc 2000'),
    },
  ];
  const { values } = await approved({
    ...gadget(),
    services: [
      ...[0x10, 0x50].map((id) => ({ uuid: sensorTagUuid(id), characteristics: [] })),
      { uuid: sensorTagUuid(0x40), characteristics: barometer },
    ],
  });
  expect(values).toMatchObject([
    { format: 'sensortag-cc2541', payload: { temperature_2: 20, pressure: 994.81 } },
  ]);
});

it.each([
  ['hm10', hm10],
  ['bean', bean],
])('gets a long line back whole from a simulated %s', async (format, device) => {
  const { values, errors, order, address } = await approved(device(systemClock));
  const line = `x${'grüße € '.repeat(20)}`;
  const sent = order({ action: 'send', payload: line }, address);
  await pass(1000);
  await sent;
  expect(values.filter(({ event }) => event === 'notification')).toMatchObject([
    { format, payload: { line } },
  ]);
  expect(errors).toEqual([]);
});

it('leaves a serial module that works as a beacon on the air', async () => {
  const device = hm10(systemClock);
  const { address } = device.advert();
  const { registry, edit, links } = await gateway([device]);
  registry.sight(address, { protocol: 'ble', model: 'iBeacon' });
  await edit(address, { status: 'approved' });
  await pass(4000);
  expect(registry.get(address)).toMatchObject({ model: 'iBeacon', plan: null, services: expect.any(Array) });
  expect(links).toEqual([]);
});
