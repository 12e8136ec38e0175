// Real Node-RED and noble, and a bleno peripheral for each product: from its advert, through approval, to readings.
import { expect, it } from 'vitest';
import { startAir } from '../../support/bluetooth/air';
import { INIT } from '../../support/bluetooth/gadget';
import * as products from '../../support/bluetooth/products';
import { onTab, startNodeRed } from '../../support/node-red';

const [bot, curtain, monitor] = [products.bot(), products.curtain(), products.bloodPressureMonitor()];
const measuredAt = '2026-03-15T08:30:00';

// prettier-ignore
const CASES = [
  [products.flowerCare(), 'HHCCJCY01', 'flower-care',
    { temperature: -2.5, illuminance: 100_000, moisture: 42, conductivity: 350, battery: 95, firmware: '3.2.1' }],
  [products.lywsd03mmc(), 'LYWSD03MMC', 'lywsd03mmc', { temperature: 21.4, humidity: 55, voltage: 2.9, battery: 80 }],
  [products.lywsd02(), 'LYWSD02', 'lywsd02', { temperature: -5, humidity: 80, battery: 47 }],
  [products.wavePlus(), 'Wave Plus', 'airthings-wave',
    { humidity: 49.5, radon: 45, radonLongTerm: 60, temperature: 24.2, pressure: 1011.3, co2: 956, voc: 462, voltage: 2.8, battery: 75 }],
  [products.waveRadon(), 'Wave Radon', 'airthings-wave', { humidity: 40, radonLongTerm: 100, temperature: 20, voltage: 3.1, battery: 100 }],
  [products.waveMini(), 'Wave Mini', 'airthings-wave', { temperature: 20, pressure: 1000, humidity: 45, voc: 46, voltage: 3.9, battery: 50 }],
  [products.firstWave(), 'Wave', 'airthings-wave', { temperature: 21.4, humidity: 50, radon: 20, radonLongTerm: 30 }],
  [products.jbd('xiaoxiang BMS'), 'JBD BMS', 'jbd-bms',
    { voltage: 13.3, current: -2.5, power: -33.25, battery: 80, remainingCapacity: 80, fullCapacity: 100, cycles: 12, problem: false,
      chargeEnabled: false, dischargeEnabled: true, temperature: 20.4, temperature_2: -3,
      cellVoltage_1: 3.325, cellVoltage_2: 3.326, cellVoltage_3: 3.293, cellVoltage_4: 3.356 }],
  [products.daly(), 'Daly BMS', 'daly-bms',
    { voltage: 6.6, current: 5, power: 33, battery: 90.5, remainingCapacity: 90, cycles: 57, problem: false,
      chargeEnabled: true, dischargeEnabled: false, temperature: -5, cellVoltage_1: 3.301, cellVoltage_2: 3.299 }],
  [products.renogy(), 'Renogy controller', 'renogy-controller',
    { battery: 87, voltage: 12.9, current: 2.1, temperature: -5, temperature_2: 33, loadVoltage: 12.9, loadCurrent: 0.5, loadPower: 6,
      solarVoltage: 17.1, solarCurrent: 2.04, solarPower: 35, energyToday: 0.335, energy: 70, loadOn: true, chargingState: 'mppt' }],
  [bot, 'Bot', 'switchbot-bot', expect.objectContaining({ battery: 90 })],
  [curtain, 'Curtain', 'switchbot-curtain', expect.objectContaining({ position: 70 })],
  [monitor, null, 'blood-pressure',
    { systolic: 120, diastolic: 80, meanArterialPressure: 93.3, measuredAt, heartRate: 72, user: 1, moved: false, looseCuff: false, irregularPulse: true }],
  [products.scale(), null, 'weight-scale', { mass: 72.5, measuredAt, bmi: 23.7, height: 1.75 }],
  [products.oximeter(), null, 'pulse-oximeter', { oxygenSaturation: 97, heartRate: 64, perfusionIndex: 4.5 }],
] as const;

it('recognises each product, reads it on approval, leaves it, and passes on commands', async () => {
  const air = await startAir();
  const [red] = await Promise.all([
    startNodeRed({
      flow: onTab([
        { id: 'r', type: 'edge-radio', source: 'socket', address: air.address },
        { id: 'a', type: 'edge-approvals' },
        { id: 'scan', type: 'edge-ble-scan', radio: 'r', approvals: 'a', wires: [['gate'], []] },
        { id: 'gate', type: 'edge-gate', approvals: 'a', wires: [[], []] },
        { id: 'gatt', type: 'edge-gatt', radio: 'r', approvals: 'a', wires: [[], []] },
      ]),
    }),
    ...CASES.map(([device]) => air.add(device)),
  ]);
  const call = (method: string, { address }, path = '', body?: object) =>
    red.request(method, `edge/a/devices/${address}${path}`, body);
  async function seen<T>(pick: (view) => T) {
    const { devices } = (await red.request('GET', 'edge/a/devices')).body;
    return CASES.map(([{ address }]) => pick(devices.find(({ id }) => id === address) ?? {}));
  }
  const SLOWLY = { interval: 250 };

  await expect.poll(() => seen(({ model }) => model), SLOWLY).toEqual(CASES.map(([, model]) => model));
  expect(CASES.slice(0, 3).map(([{ connections }]) => connections)).toEqual([0, 0, 0]);
  for (const [device] of CASES) await call('PUT', device, '', { status: 'approved' });
  await expect
    .poll(() => seen(({ plan, readings, problem }) => [plan?.profile, readings, problem]), SLOWLY)
    .toEqual(CASES.map(([, , profile, readings]) => [profile, readings, null]));
  await expect
    .poll(() => CASES.filter(([{ isConnected }]) => isConnected).map(([, , profile]) => profile))
    .toEqual(['blood-pressure', 'weight-scale', 'pulse-oximeter']);

  // A monitor hangs up after each measurement, which is no fault.
  const { connections } = monitor;
  monitor.drop();
  await expect.poll(() => monitor.connections).toBe(connections + 1);

  const command = (device, name: string) => call('POST', device, '/command', { name });
  for (const name of ['press', 'on', 'off']) expect((await command(bot, name)).status).toBe(200);
  for (const name of ['open', 'stop', 'close']) expect((await command(curtain, name)).status).toBe(200);
  expect(bot.state.commands).toEqual(['570100', '570101', '570102']);
  expect(curtain.state.commands).toEqual(['570f450105ff00', '570f450100ff', '570f450105ff64']);
  bot.state.status = 7;
  expect(await command(bot, 'press')).toMatchObject({
    status: 409,
    body: { error: { message: expect.stringContaining('it has a password') } },
  });
  expect(red.process.output()).not.toMatch(/\[error\]/);

  await call('PUT', bot, '', { plan: { instructions: [{ ...INIT, interval_in_ms: 1000 }] } });
  await expect.poll(() => red.process.output()).toMatch(/\[warn\].*interval_in_ms does nothing.*request/);
});
