import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { systemClock as clock } from '../../../../src/base/clock';
import { demoDevices } from '../../../../src/ble/radio/simulated/demo-devices';
import { Scanner } from '../../../../src/ble/scan/scanner';
import { limitedRadio } from '../../../support/bluetooth/limited-radio';
import { every, gadget, gateway, ID, pass } from '../gatt/gateway';

const THERMOMETER = 'a4:c1:38:7b:10:02';
const HM10 = '20:91:48:4c:5a:04';
const BARE = { rawAdverts: false, connectableFlag: false, separateScanResponse: false, linkRssi: false };

/** The last message about each simulated device. */
async function scanWith(differences) {
  vi.useFakeTimers();
  onTestFinished(() => void vi.useRealTimers());
  const radio = new (limitedRadio(differences))({ devices: demoDevices(clock), maxLinks: 1, clock });
  const last = new Map<string, any>();
  const scanner = new Scanner({
    clock,
    minIntervalMs: 1000,
    send: (message) => last.set(message.topic, message),
  });
  radio.scan((reports) => scanner.hear(reports), { active: true });
  radio.start();
  await pass(5000);
  await radio.stop();
  return last;
}

const gatewayWith = (differences, devices, options = {}) =>
  gateway(devices, { ...options, Radio: limitedRadio(differences) });

describe.each([
  ['no raw bytes', { rawAdverts: false }],
  ['no connectable flag', { connectableFlag: false }],
  ['no separate scan response', { separateScanResponse: false }],
  ['no link RSSI', { linkRssi: false }],
  ['pairing', { pairing: true }],
  ['all of these', { ...BARE, pairing: true }],
])('a radio with %s', (_name, differences) => {
  it('gives a scan the same models, names and readings', async () => {
    const summaryOf = (last) =>
      [...last.values()]
        .filter(({ discovery }) => !discovery.transient)
        .map(({ device, discovery, format, payload }) => [
          device,
          discovery.model,
          format,
          Object.keys(payload),
        ]);
    const usual = summaryOf(await scanWith({}));
    expect(usual).toHaveLength(5);
    expect(summaryOf(await scanWith(differences))).toEqual(usual);
  });

  it('has an approved device read', async () => {
    const { approve, payloads, errors } = await gatewayWith(differences, [gadget()]);
    await approve(ID, every(1000));
    await pass(1500);
    expect(payloads()[0]).toEqual({ a: 1 });
    expect(errors).toEqual([]);
  });
});

it('does not guess in a message whether a device is connectable', async () => {
  const flagsOf = (last) => [THERMOMETER, HM10].map((id) => last.get(id).advert.connectable);
  expect(flagsOf(await scanWith({}))).toEqual([false, true]);
  expect(flagsOf(await scanWith({ connectableFlag: false }))).toEqual([null, null]);
});

it('gives up inspecting a broadcaster that it could not tell from a connectable device', async () => {
  const broadcaster = { ...gadget(), services: undefined };
  const { registry, connect } = await gatewayWith({ connectableFlag: false }, [broadcaster], {
    inspect: 'all',
  });
  registry.sight(ID, { protocol: 'ble' });
  await pass(300_000);
  expect(connect).toHaveBeenCalledTimes(3);
});

it('refuses the action rssi where links have none, and keeps the link', async () => {
  const device = gadget();
  const { approve, order } = await gatewayWith({ linkRssi: false }, [device]);
  await approve(ID, every(1000));
  await pass(500);
  const outcome = order({ action: 'rssi' });
  await pass(2000);
  expect(outcome).toEqual({
    code: 'GATT_NOT_SUPPORTED',
    message: expect.stringContaining('msg.advert.rssi'),
  });
  expect(device.log).not.toContain('leave');
});

it('pairs with no device merely because it can', async () => {
  const { registry, radio } = await gatewayWith({ pairing: true }, [gadget()], { inspect: 'all' });
  registry.sight(ID, { protocol: 'ble' });
  await pass(2000);
  expect(registry.get(ID)!.services).not.toBeNull();
  expect(radio.paired).toEqual([]);
});
