import { beforeAll, expect, it } from 'vitest';
import { TAG_OFF, TAG_ON, TAG_READINGS, tagUuid } from '../../support/bluetooth/fixed-sensortag';
import { runInGuest } from '../../support/kernel/guest';

let recorded: Awaited<ReturnType<typeof runInGuest>>;

beforeAll(async () => {
  recorded = await runInGuest('test/kernel/radio/main-job.ts');
});

it('lists and inspects a SensorTag, and neither writes nor publishes before approval', () => {
  const { device, written, published } = recorded('pending');
  expect(device).toMatchObject({ status: 'pending', model: 'SensorTag CC2650' });
  expect(device.services.map(({ uuid }) => uuid)).toContain(tagUuid('20'));
  expect([written, published]).toEqual([{}, 0]);
});

it('switches it on once approved, and publishes its readings and keys', () => {
  expect(recorded('approved')).toMatchObject({ reading: TAG_READINGS, written: TAG_ON });
  expect(recorded('key')).toMatchObject({ leftKey: true, deviceId: recorded('pending').device.id });
});

it('carries out a command', () => {
  expect(recorded('command')).toEqual({ payload: TAG_READINGS.battery });
});

it('switches it off once denied, and refuses commands', () => {
  expect(recorded('denied')).toMatchObject({ written: TAG_OFF, answer: { code: 'DEVICE_NOT_APPROVED' } });
});

it('logs no error', () => {
  expect(recorded('log')).not.toContain('[error]');
});
