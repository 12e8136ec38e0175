import { beforeAll, describe, expect, it } from 'vitest';
import { bundle } from '../../support/bluetooth/bundle';
import { runInGuest } from '../../support/kernel/guest';

let recorded: Awaited<ReturnType<typeof runInGuest>>;

// Emulation is slow, so one boot plays the whole story (job.ts) and the tests look at its parts.
beforeAll(async () => {
  bundle('test/kernel/radio/gateway.ts');
  recorded = await runInGuest('test/kernel/radio/job.ts');
});

it.each([
  ['no Bluetooth', /no bluetooth/i, 'modprobe'],
  ['no adapter', /no adapter/i, 'hciconfig'],
  ['adapter down', /off|down/i, 'hciconfig hci0 up'],
  ['blocked', /blocked/i, 'rfkill unblock'],
  ['no capabilities', /permission|capabilit/i, 'setcap'],
])('with %s, names the fault and a command for it', (stage, status, command) => {
  expect(recorded(stage)).toMatchObject({
    kind: 'fault',
    status: expect.stringMatching(status),
    message: expect.stringContaining(command),
  });
});

it.each(['adapter up', 'unblocked', 'capabilities given'])(
  'recovers by itself after its own cure: %s',
  (stage) => {
    expect(recorded(stage)).toEqual({ kind: 'ready' });
  },
);

it('recovers by itself when the adapter is unplugged and comes back', () => {
  expect(recorded('unplugged').code).toBe(recorded('no adapter').code);
  expect(recorded('plugged in again')).toEqual({ kind: 'ready' });
});

it('then hears a bleno peripheral, writes and reads 500 bytes, and is notified, without root', () => {
  expect(recorded('visit')).toEqual({
    advert: '0201060303e0ff',
    read: '0123456789'.repeat(50),
    notified: '500 bytes',
  });
});

describe('beside bluetoothd', () => {
  let beside: typeof recorded;
  beforeAll(async () => {
    beside = await runInGuest('test/kernel/radio/bluez-job.ts');
  });

  it("finds no fault for a user without capabilities, once the doctor's cures are applied", () => {
    expect(beside('unknown user')).toEqual(['fault BUS_REFUSED']);
    expect(beside('blocked')).toEqual(['ok BlueZ', 'fault ADAPTER_BLOCKED']);
    expect(beside('cured')).toEqual(['ok BlueZ', 'ok BlueZ adapter', 'note Source hci']);
  });

  it('hears a device on a shared adapter, but refuses to connect and names the cure', () => {
    expect(beside('shared visit')).toMatch(/bluetoothd.*Take the adapter for itself/);
  });

  it('takes the adapter when told to, without root, and then connects', () => {
    expect(beside('exclusive visit')).toMatchObject({ read: '0123456789'.repeat(50), notified: '500 bytes' });
  });

  it('gives the adapter back when it stops', () => {
    expect(beside('afterwards')).toContain('UP RUNNING');
  });
});
